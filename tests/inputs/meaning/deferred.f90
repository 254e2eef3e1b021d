! Texts of deferred length: as results, arguments, components and globals.
module dm
type box
  character(:), allocatable :: name
end type
character(:), allocatable :: shared
contains
function digits_of(n) result(s)
  integer, intent(in) :: n
  character(len=:), allocatable :: s
  s = ''
  do i = 1, n
    s = s // achar(48 + i)
  end do
end function
subroutine grow(s)
  character(:), allocatable, intent(inout) :: s
  if (.not. allocated(s)) s = 'new'
  s = s // 'x'
end subroutine
subroutine fresh(s, n)
  character(:), allocatable, intent(out) :: s
  allocate(character(n) :: s)
  s(:) = 'abcdefgh'
end subroutine
subroutine fill(s)
  character(*), intent(out) :: s
  s = 'ZY'
end subroutine
subroutine setshared(n)
  shared = repeat('q', n)
end subroutine
subroutine t1(n, k, out)
  character(12) out
  character(:), allocatable :: s
  s = digits_of(n)
  call grow(s)
  k = len(s) + 10*len(digits_of(2))
  out = s // '|'
end subroutine
subroutine t2(n, k, out)
  character(12) out
  character(:), allocatable :: s, u, v(:)
  call fresh(s, n)
  call grow(u)
  out = s // u
  call fill(s)
  k = len(s)
  deallocate(u)
  allocate(u, mold=s // 'ab')
  k = k + 10*len(u)
  allocate(character(3) :: v(2))
  v(1) = 'abcdef'; v(2) = 'x'
  out(9:) = v(2) // v(1)
end subroutine
subroutine t3(n, k, out)
  character(12) out
  type(box) :: a, b
  a%name = digits_of(n)
  b = a
  a = box('hello')
  call grow(b%name)
  associate (t => a%name)
    t = 'ab'
  end associate
  call setshared(n)
  call setshared(2)
  k = len(a%name) + 10*len(b%name)
  out = a%name // b%name
end subroutine
subroutine t4(n, k)
  character(:), allocatable :: s, u
  character :: w*(:)
  allocatable w
  allocate(s, source='abc')
  call move_alloc(s, u)
  w = u(2:)
  if (n > 3) w = w // u
  k = len(w) + index(w, 'a')
end subroutine
end module
