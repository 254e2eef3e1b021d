! Each routine named by_* gives its callees their variables in another way.
module counters
  implicit none
  integer :: ticks
  integer :: step = 3
contains
  subroutine tick()
    ticks = ticks + step
  end subroutine
  subroutine by_module(k)
    integer, intent(out) :: k
    ticks = 1
    call tick()
    call tick()
    k = ticks
  end subroutine
  real function affine(x, factor, offset)
    real, value :: x
    real, intent(in), optional :: factor, offset
    if (present(factor)) x = x * factor
    affine = shifted(x, offset)
  end function
  real function shifted(x, offset)
    real, intent(in) :: x
    real, intent(in), optional :: offset
    shifted = x
    if (present(offset)) shifted = x + offset
  end function
  subroutine by_keyword(y)
    real, intent(out) :: y(4)
    real :: t
    t = 2
    y(1) = affine(t)
    y(2) = affine(t, 10.0)
    y(3) = affine(t, offset=10.0)
    y(4) = t
  end subroutine
  subroutine number(v)
    real :: v(0:, :)
    integer :: i, j
    do j = 1, size(v, 2)
      do i = 0, ubound(v, 1)
        v(i, j) = 10 * j + i
      end do
    end do
  end subroutine
  subroutine by_section(a)
    real :: a(3, 3)
    a = 0
    call number(a(3:1:-2, 2:3))
  end subroutine
  subroutine by_allocatable(y)
    real, intent(out) :: y(4)
    real, allocatable :: w(:)
    allocate(w(-1:2))
    w(:) = 0
    call fill(2, w(0), 2, 5.0)
    y = w
  end subroutine
end module

subroutine fill(n, x, inc, v)
  real x(*)
  do i = 0, n - 1
    x(1 + i * inc) = v
  end do
end

subroutine corner(x, ld)
  real x(ld, *)
  x(1, 2) = x(1, 1) + 1
end

subroutine by_sequence(a)
  real a(3, 3)
  a = 0
  call fill(2, a(2, 2), 3, 7.0)
  call corner(a(3, 1), 3)
end

subroutine twice()
  common /pair/ first, rest(2)
  rest(2) = 2 * first
end

subroutine by_common(y)
  common /pair/ all(3)
  all(1) = 4
  call twice()
  y = all(3)
end

subroutine apply(f, y)
  external f
  call f(2.0)
  y = y + 1
end

subroutine by_host(y)
  total = 1
  y = 0
  call apply(add, y)
  call add(4.0)
  y = y + total
contains
  subroutine add(x)
    total = total + x
  end subroutine
end

recursive integer function factorial(n) result(f)
  f = 1
  if (n > 1) f = n * factorial(n - 1)
end

subroutine by_recursion(k)
  integer factorial
  k = factorial(5)
end

integer function next()
  data last /10/
  last = last + 1
  next = last
end

subroutine by_save(k)
  k = next()
  k = 100 * k
  j = next()
  k = k + j
end

subroutine mark(s)
  character(2) s
  s = 'XYZ'
end

subroutine by_substring(t)
  character(6) t
  t = 'abcdef'
  call mark(t(3:5))
end
