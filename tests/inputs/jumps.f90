! Control joins here in ways that no nest of IFs expresses, and values enter IFs several deep.
subroutine jumps(n, x, y, s)
  implicit none
  integer :: n, i
  real(8) :: x(n), y(n), s, t
  t = 1d0
  do i = n, 1, -2
    if (x(i) > 5d0) goto 10
    if (y(i) < 0d0) goto 20
    s = s + t
10  y(i) = s
    if (x(i) > s .or. i == 3) cycle
    t = 2d0
20  if (t > x(i) .and. y(i) > 1d0) then
      if (s < 0d0) s = 0d0
      x((i + 1) / 2) = t
    end if
  end do
end subroutine
