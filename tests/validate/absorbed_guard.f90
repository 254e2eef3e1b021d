! Through copies, a function that takes in the test before its calls must not ask P1(-1) at n = 0.
subroutine absorbed_guard(n, ub, c, s)
  integer n, ub, i, ix1, ix2
  real(8) c(-ub:ub, -ub:ub), s, t
  c(n, 1) = t
  forall (ix1 = 1:n, s > 0d0) c(1 + ix1, 1) = t
  do i = 0, 1
    do concurrent (ix2 = 1:n, s > 0.5d0)
      c(3*i + ix2, 1) = c(3*i + ix2, 1) + 0d0
    end do
    c(i, n + 1) = c(n, 1)
  end do
end
