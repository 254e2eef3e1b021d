! Faults for pmsc lint. The read of found_at is right.
subroutine faults(n, x, y)
  implicit none
  integer :: n, i, found_at
  real(8) :: x(n), y(n), w(n), scale
  logical :: found
  scale = 1d0
  scale = 2d0
  found = .false.
  do i = 2, n
    w(i) = scale * x(i)
  end do
  do i = 1, n
    y(i) = w(i) + x(i + 1)
    if (x(i) > 0d0) then
      found = .true.
      found_at = i
    end if
  end do
  if (found) y(found_at) = 0d0
end subroutine
