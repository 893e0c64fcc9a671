! The critical point of the Ising model on the bcc lattice.
program example
  use, intrinsic :: iso_c_binding
  implicit none

  type, bind(c) :: critical_point
    real(c_double) :: value
    integer(c_int) :: continuous, warnings
  end type

  interface
    integer(c_int) function lde_new(model, lattice, dimension, order, evaluator) bind(c)
      import
      character(kind=c_char), intent(in) :: model(*), lattice(*)
      integer(c_int), value :: dimension, order
      type(c_ptr), intent(out) :: evaluator
    end function
    integer(c_int) function lde_critical(evaluator, unknown, physical, count, point) bind(c)
      import
      type(c_ptr), value :: evaluator
      integer(c_size_t), value :: unknown, count
      real(c_double), intent(in) :: physical(*)
      type(critical_point), intent(out) :: point
    end function
    subroutine lde_free(evaluator) bind(c)
      import
      type(c_ptr), value :: evaluator
    end subroutine
  end interface

  type(c_ptr) :: ising
  type(critical_point) :: point

  if (lde_new("ising"//c_null_char, "bcc"//c_null_char, 0, 9, ising) /= 0) error stop "lde_new"
  if (lde_critical(ising, 0_c_size_t, [0d0, 0d0], 2_c_size_t, point) /= 0) error stop "lde_critical"
  print "(a, f12.10)", "kappa_c = ", point%value
  call lde_free(ising)
end program
