! Its model has every kind of node, loop and formula that a model file can hold.
subroutine every_node(n, step, p, a, z, word, done)
  implicit none
  integer :: n, step, p(n), i, k
  real(8) :: a(0:2*n), t
  complex :: z
  character(3) :: word
  logical :: done
  real(8), external :: f
  integer, save :: calls = 7
  calls = calls + 1
  z = z * (1.5, -0.1)
  word = word(2:3) // '"'
  done = n > 2
  do i = 1, n, step
    if (a(p(i)) > 0d0 .or. a(i / 2) < -1d-3) t = f(a(i))
    if (t > 1d0) exit
  end do
  k = 0
  do while (t < 5d0)
    t = t + sqrt(real(k, 8)) + 1d0
    k = k + 1
  end do
  call other(a, t)
end subroutine
