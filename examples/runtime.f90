! Three things that only a run knows: a subscript, the end of a loop, and what a call writes.

subroutine scatter(n, p, x, a)
  integer :: n, p(n), i
  real(8) :: x(n), a(n)
  do i = 1, n
    a(p(i)) = x(i)
  end do
end subroutine

subroutine clear_prefix(n, a)
  integer :: n, i
  real(8) :: a(n)
  do i = 1, n
    if (a(i) < 0) exit
    a(i) = 0
  end do
end subroutine

subroutine update(n, a, r)
  integer :: n
  real(8) :: a(n), r
  a(1) = 0
  call smooth(a)
  r = a(1)
end subroutine
