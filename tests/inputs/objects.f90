! Routines that share structures and allocatables with their callers.
module fields
  implicit none
  type point
    real :: x = 1, v(2) = [2, 3]
  end type
  type state
    integer :: n
    real, allocatable :: t(:, :)
    type(point) :: origin
    type(point), allocatable :: marks(:)
  end type
  type tile
    real, allocatable :: u(:)
  end type
  type, extends(point) :: mass
    real :: m
  end type
  type view
    real, pointer :: p(:) => null()
  end type
  type(state) :: current
  real, allocatable :: history(:)
contains
  subroutine diffuse(s, levels)
    type(state), intent(inout) :: s
    integer, intent(in) :: levels
    integer :: i, k
    do k = 2, levels
      do i = 1, s%n
        s%t(i, k) = s%t(i, k - 1) + s%origin%x
      end do
    end do
  end subroutine

  subroutine drift(points, n)
    type(point) :: points(:)
    integer :: n, i
    do i = 2, min(n, size(points))
      points(i)%v(1) = points(i - 1)%v(1) + points(i)%x
    end do
  end subroutine

  subroutine sweep(tiles, n)
    integer :: n, i
    type(tile) :: tiles(n)
    do i = 2, n
      associate (here => tiles(i)%u, before => tiles(i - 1)%u)
        here(lbound(here, 1)) = before(ubound(before, 1))
      end associate
    end do
  end subroutine

  subroutine resize(a, n)
    real, allocatable :: a(:)
    real, allocatable :: old(:)
    integer :: n
    if (allocated(a)) call move_alloc(a, old)
    allocate (a(0:n))
    a(0) = 5
    if (allocated(old)) a(0) = sum(old)
  end subroutine

  subroutine start(s, n)
    type(state), intent(out) :: s
    integer, intent(in) :: n
    s%n = n
    allocate (s%marks(n), s%t(n, 2))
    s%t = s%origin%v(2)
  end subroutine

  subroutine remember(s)
    type(state), intent(in) :: s
    current = s
    call diffuse(current, 2)
    history = current%t(:, 2)
  end subroutine

  subroutine restart(n, total)
    integer :: n
    real :: total
    type(state) :: s
    call start(s, n)
    call drift(s%marks, n)
    call remember(s)
    call resize(history, n)
    total = history(0) + s%marks(n)%v(1)
  end subroutine

  function midpoint(a, b) result(c)
    class(point), intent(in) :: a, b
    type(point) :: c
    c%v = (a%v + b%v) / 2
    select type (a)
    type is (mass)
      c%x = a%m
    end select
  end function

  function doubled(a)
    real, intent(in) :: a(:)
    real :: doubled(size(a))
    doubled = 2 * a
  end function

  subroutine scale(w, factor)
    type(view), intent(in) :: w
    real, intent(in) :: factor
    w%p = w%p * factor
  end subroutine

  subroutine either(a, b, n, first)
    integer :: n, i
    real, target :: a(n), b(n, 2)
    logical :: first
    real, pointer :: p(:)
    p => b(:, 2)
    if (first) p => a
    do i = 2, n
      p(i) = p(i - 1) + a(i)
    end do
  end subroutine
end module

subroutine box(u, lo, hi, origin)
  use fields, only: point
  integer :: lo(1), hi(1), i
  real :: u(lo(1):hi(1))
  type(point) :: origin
  do i = lo(1), hi(1)
    u(i) = origin%x + i
  end do
end subroutine
