! Jumps, a call and a run-time subscript, with text that means something in each output format.
subroutine awk_ward(n, p, x_1, tag, s)
  implicit none
  integer :: n, p(n), i, k
  real(8) :: x_1(n), s
  character(40) :: tag
  ! </script><img src=x> \input{missing} ``` 100% é
  if (n < 1) return
  tag = '</script><img src=x> | \bye {#$^~` é'
  do i = 1, n, 2
    if (tag == '"\N&lt;|%_}') exit
    x_1(p(i)) = x_1(i/2) + s
  end do
  k = 1
  do while (s < x_1(k))
    call adjust(x_1, s)
    k = k + 1
  end do
  s = x_1(n)
end subroutine
