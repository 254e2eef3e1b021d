! Gaussian elimination without pivoting, made of calls as LAPACK's DGETF2 is.
subroutine lu(n, a, lda)
  integer :: n, lda, j
  real(8) :: a(lda, *)
  if (lda < n) return
  do j = 1, n - 1
    call scale(n - j, 1 / a(j, j), a(j + 1, j), 1)
    call update(n - j, a(j + 1, j), a(j, j + 1), lda, a(j + 1, j + 1), lda)
  end do
end subroutine

subroutine scale(n, factor, x, incx)
  integer :: n, incx, i
  real(8) :: factor, x(*)
  if (incx < 1 .or. factor == 1) return
  do i = 1, n * incx, incx
    x(i) = factor * x(i)
  end do
end subroutine

subroutine update(n, x, y, incy, a, lda)
  integer :: n, incy, lda, i, j, jy
  real(8) :: x(*), y(*), a(lda, *)
  jy = 1
  do j = 1, n
    do i = 1, n
      a(i, j) = a(i, j) - x(i) * y(jy)
    end do
    jy = jy + incy
  end do
end subroutine

subroutine double(n, y, incy)
  integer :: n, incy, i, iy
  real(8) :: y(*)
  iy = 1
  do i = 1, n
    y(iy) = 2 * y(iy)
    iy = iy + incy
  end do
end subroutine

subroutine last_hit(n, nb, x, s)
  integer :: n, nb, j
  real(8) :: x(n), s
  if (nb < 1) return
  do j = 1, n, nb
    if (x(j) > s) s = x(j)
  end do
end subroutine
