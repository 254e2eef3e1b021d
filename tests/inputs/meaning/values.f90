! More cases of the kinds of the other files. Each subroutine sets its one argument, and the comment
! above it gives the value that gfortran computes.
module values
  interface pick
    module procedure pick_real_function, pick_integer_function, pick_value
  end interface
  interface which
    module procedure which_outer
  end interface
contains
  subroutine pick_real_function(k, f)
    real, external :: f
    k = 1
  end subroutine
  subroutine pick_integer_function(k, f)
    integer, external :: f
    k = 2
  end subroutine
  subroutine pick_value(k, v)
    integer v
    k = 3
  end subroutine
  integer function seven()
    seven = 7
  end function
  subroutine which_outer(k)
    k = 1
  end subroutine
  subroutine which_inner(k)
    k = 2
  end subroutine
  subroutine fill(s)
    character(*) s
    s = 'abcdefgh'
  end subroutine
  subroutine front(s, n, k)
    character(n) s
    k = len_trim(s)
    s = 'X'
  end subroutine
  integer function length(s)
    character(*) s
    length = len(s)
  end function
  elemental subroutine add(x, v)
    integer, intent(inout) :: x
    integer, value :: v
    x = x + v
  end subroutine

  ! = 23
  subroutine generic_by_result(k)
    call pick(i, seven)
    call pick(j, 5)
    k = 10 * i + j
  end subroutine

  ! = 2
  subroutine generic_of_inner_scope(k)
    interface which
      module procedure which_inner
    end interface
    call which(k)
  end subroutine

  ! = 0
  subroutine bounds_through_conversion(k)
    integer :: b(0:2)
    real, allocatable :: a(:)
    b = 1
    a = b
    k = lbound(a, 1)
  end subroutine

  ! = 11
  subroutine bounds_of_an_expression(k)
    real :: b(0:2)
    real(8), allocatable :: a(:), c(:)
    b = 1
    a = dble(b)
    c = (b)
    k = 10 * lbound(a, 1) + lbound(c, 1)
  end subroutine

  ! = 6
  subroutine allocated_in_each_block(k)
    k = 0
    do i = 1, 3
      block
        integer, allocatable :: e(:)
        allocate(e(i))
        e = 1
        k = k + sum(e)
      end block
    end do
  end subroutine

  ! = 10
  subroutine status_of_deallocate(k)
    real, allocatable :: a(:)
    deallocate(a, stat=i)
    allocate(a(0))
    deallocate(a, stat=j)
    k = 10 * i + j
  end subroutine

  ! = 6
  subroutine saved_in_a_block(k)
    do i = 1, 3
      block
        integer, save :: total
        if (i == 1) total = 0
        total = total + i
        k = total
      end block
    end do
  end subroutine

  ! = 332
  subroutine length_of_a_block(k)
    n = 3
    block
      character(n) s, t(2)
      n = 5
      s = 'abcdef'
      t = 'ab'
      k = 100 * len_trim(s) + 10 * len(t(1)) + len(s(2:3))
    end block
  end subroutine

  ! = 42
  subroutine substring_of_unknown_length(k)
    n = 4
    block
      character(n) s
      s(1:n) = 'a'
      s(2:n - 1) = 'bcd'
      k = 10 * len(s) + index(s, 'bc ')
    end block
  end subroutine

  ! = 5
  subroutine length_reaches_the_callee(k)
    n = 5
    block
      character(n) s
      call fill(s)
      k = len_trim(s)
    end block
  end subroutine

  ! = 23
  subroutine dummy_is_the_front(k)
    character(6) s
    s = 'abcdef'
    call front(s, 2, i)
    k = 10 * i + index(s, 'cdef')
  end subroutine

  ! = 25
  subroutine lengths_are_arguments(k)
    character(2) s
    character(5) t
    s = 'a'
    t = 'a'
    k = 10 * length(s) + length(t)
  end subroutine

  ! = 1222
  subroutine elemental_in_parentheses(k)
    integer a(4)
    a = 1
    call add(a(2:4), (a(1:3)))
    k = 1000 * a(1) + 100 * a(2) + 10 * a(3) + a(4)
  end subroutine

  ! = 1000
  subroutine mask_under_a_branch(k)
    integer a(4)
    a = 1
    do concurrent (i = 1:1, j = 2:4, a(j - 1) > 0)
      if (j > 0) then
        a(j) = 0
      end if
    end do
    k = 1000 * a(1) + 100 * a(2) + 10 * a(3) + a(4)
  end subroutine

  ! = 2
  subroutine asynchronous_of_the_host(k)
    k = 1
    call inner
  contains
    subroutine inner
      asynchronous k
      k = 2
    end subroutine
  end subroutine

  ! = 12
  subroutine nested_statement_functions(k)
    integer f, g
    f(i) = i * m
    g(i) = f(i) + f(1)
    m = 3
    call inner
  contains
    subroutine inner
      k = g(3)
    end subroutine
  end subroutine
end module
