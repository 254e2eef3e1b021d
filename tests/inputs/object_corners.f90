! Rarer uses of structures, allocatables and pointers, for gfortran to judge.
module corners
  implicit none
  type inner
    integer :: k = 3
    real :: r(0:2) = 0
    character(4) :: name = 'ab'
  end type
  type outer
    type(inner) :: a(2)
    real, allocatable :: w(:), s
    type(inner), allocatable :: one
    logical :: flag = .true.
  end type
  type(outer), save :: g
  type(inner), parameter :: tab(2) = [inner(1, 2., 'x'), inner(2, [4.,5.,6.], 'y')]
  type(inner) :: init = inner(7, 1.5, 'zz')
  interface inner
    module procedure mk
  end interface
  interface operator(==)
    module procedure same
  end interface
contains
  type(inner) function mk(x)
    real, intent(in) :: x
    mk%r = x
  end function
  elemental logical function same(a, b)
    type(inner), intent(in) :: a, b
    same = a%k == b%k
  end function
  subroutine scalars(o, x)
    type(outer) :: o
    real :: x(3)
    o%s = x(1)
    o%one = inner(x(2))
    o%a(2)%name(2:3) = o%a(1)%name(1:2)
    x = o%one%r + o%s
    if (any(o%a .eq. o%one)) x(1) = tab(2)%k + tab(1)%k
  end subroutine
  subroutine by_internal(x, n)
    real :: x(3)
    integer :: n
    type(outer) :: o
    call refill()
    x(1) = o%w(0) + o%a(2)%k
    deallocate(o%w)
    allocate(o%w(2)); o%w = 3
    call refill()
    x(2) = sum(o%w)
  contains
    subroutine refill()
      if (allocated(o%w)) deallocate(o%w)
      allocate(o%w(0:abs(n)))
      o%w = x(3)
      o%a(2)%k = 9
    end subroutine
  end subroutine
  subroutine passed_on(o, x)
    type(outer), optional :: o
    real :: x
    call maybe_given(x, o)
    call maybe_given(x)
  end subroutine
  subroutine maybe_given(x, o)
    type(outer), optional, intent(out) :: o
    real :: x
    if (present(o)) then
      x = x + o%a(1)%k
    else
      x = x * 2
    end if
  end subroutine
  subroutine left_out(x)
    real :: x(4)
    real, allocatable :: z(:)
    call opt(x(1), z)
    z = [1., 2.]
    call opt(x(2), z)
    call passed_on(x=x(3))
  end subroutine
  subroutine opt(y, z)
    real :: y
    real, optional :: z(:)
    y = -1
    if (present(z)) y = sum(z)
  end subroutine
  subroutine sequences(x, n)
    real :: x(6)
    integer :: n
    type(inner) :: a(3)
    a%k = [1,2,3]
    call seq(a(2))
    x(1:3) = a%k
    call plain(a(1)%r(1), 2)
    x(4:6) = a(1)%r
    call plain(a(:)%r(2), 3)
    x(1) = x(1) + a(3)%r(2)
  end subroutine
  subroutine seq(b)
    type(inner) :: b(2)
    b(1)%k = 10
  end subroutine
  subroutine plain(y, n)
    integer :: n
    real :: y(n)
    y = 5 + n
  end subroutine
  subroutine lasting(x)
    real :: x(3)
    integer, save :: calls = 0
    type(inner), save :: memo = inner(4, 2., 'q')
    x = memo%r + init%r + init%k
    memo%r(1) = x(1)
    g%a(1) = memo
    g%w = x
    call by_name(x(2))
  end subroutine
  subroutine by_name(y)
    real :: y
    y = g%w(3) + g%a(1)%r(1)
    g%w = [g%w, y]
  end subroutine
  subroutine targets(a, b, x)
    real, target :: a(:), b(:)
    real :: x
    a(1) = 1
    b(1) = 2
    x = a(1)
  end subroutine
  subroutine ragged(x, n)
    real :: x(3)
    integer :: n, i
    type(outer) :: o(2)
    do i = 1, 2
      allocate(o(i)%w(i:n+5))
      o(i)%w = i
    end do
    o = o(2:1:-1)
    x(1) = lbound(o(1)%w, 1) + sum(o(2)%w)
    call swap(o(1), o(2))
    x(2) = size(o(1)%w)
    forall (i = 1:2) o(i)%a(i)%r(i) = o(3-i)%a(3-i)%r(3-i) + i
    x(3) = o(2)%a(2)%r(2)
  end subroutine
  subroutine swap(a, b)
    type(outer) :: a, b, t
    t = a; a = b; b = t
  end subroutine
  subroutine own_target(x)
    real :: x(3)
    real, pointer :: p(:), q(:)
    allocate(p(3)); p = 1
    q => p
    call bump(q)
    x = p
    deallocate(p)
  end subroutine
  subroutine bump(y)
    real, target :: y(:)
    real, pointer :: z
    z => y(2)
    z = 7
  end subroutine
end module
