! A row of a matrix, passed as a vector with a stride.
subroutine halve_row(n, a, s)
  integer :: n
  real :: a(n, n), s
  call scale_vector(n, 0.5, a(1,1), n)
  s = a(1,n) + a(n,n)
end subroutine

subroutine scale_vector(n, factor, x, stride)
  integer :: n, stride, i
  real :: factor, x(*)
  do i = 0, n - 1
    x(1 + i * stride) = factor * x(1 + i * stride)
  end do
end subroutine
