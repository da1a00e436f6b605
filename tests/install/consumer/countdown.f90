! countdown.cpp in Fortran, on a communicator of all ranks but the last.
module countdown
  use iso_c_binding
  implicit none

  type, bind(c) :: pool_options ! the first members alone, as `size` allows
    integer(c_size_t) :: size, task_size
    type(c_funptr) :: handler
  end type

  interface
    integer(c_int) function hsmq_context_create_fortran(comm, context, error) bind(c)
      import
      integer(c_int), value :: comm
      type(c_ptr) :: context
      type(c_ptr), value :: error
    end function
    integer(c_int) function hsmq_pool_create(context, options, pool, error) bind(c)
      import
      type(c_ptr), value :: context, error
      type(pool_options) :: options
      type(c_ptr) :: pool
    end function
    integer(c_int) function hsmq_pool_run(pool, error) bind(c)
      import
      type(c_ptr), value :: pool, error
    end function
    integer(c_int) function hsmq_ranks(context) bind(c)
      import
      type(c_ptr), value :: context
    end function
    type(c_ptr) function hsmq_pool_seeder(pool) bind(c)
      import
      type(c_ptr), value :: pool
    end function
    type(c_ptr) function hsmq_pool_stats(pool) bind(c)
      import
      type(c_ptr), value :: pool
    end function
    subroutine hsmq_push_movable(worker, task, size) bind(c)
      import
      type(c_ptr), value :: worker
      integer(c_int64_t) :: task
      integer(c_size_t), value :: size
    end subroutine
    subroutine hsmq_pool_destroy(pool) bind(c)
      import
      type(c_ptr), value :: pool
    end subroutine
    subroutine hsmq_context_destroy(context) bind(c)
      import
      type(c_ptr), value :: context
    end subroutine
  end interface

contains
  recursive subroutine branch(worker, tasks, count, user) bind(c)
    type(c_ptr), value :: worker, user
    integer(c_size_t), value :: count
    integer(c_int64_t) :: tasks(count), i
    do i = 1, count
      if (tasks(i) == 0) cycle
      call hsmq_push_movable(worker, tasks(i) - 1, 8_c_size_t)
      call hsmq_push_movable(worker, tasks(i) - 1, 8_c_size_t)
    end do
  end subroutine
end module

program main
  use countdown
  use mpi
  implicit none
  integer :: rank, ranks, comm, level, code
  type(c_ptr) :: context, pool
  type(pool_options) :: options
  integer(c_int64_t), pointer :: tasks

  if (hsmq_context_create_fortran(MPI_COMM_WORLD, context, c_null_ptr) /= 1) error stop "too early"
  call MPI_Init_thread(MPI_THREAD_SERIALIZED, level, code)
  call MPI_Comm_rank(MPI_COMM_WORLD, rank, code)
  call MPI_Comm_size(MPI_COMM_WORLD, ranks, code)
  call MPI_Comm_split(MPI_COMM_WORLD, merge(0, MPI_UNDEFINED, rank < ranks - 1), rank, comm, code)

  code = hsmq_context_create_fortran(comm, context, c_null_ptr)
  if (code /= merge(1, 0, comm == MPI_COMM_NULL)) error stop "the context"
  if (code == 0) then
    options = pool_options(c_sizeof(options), 8, c_funloc(branch))
    if (hsmq_pool_create(context, options, pool, c_null_ptr) /= 0) error stop "the pool"
    if (rank == 0) call hsmq_push_movable(hsmq_pool_seeder(pool), 10_c_int64_t, 8_c_size_t)
    if (hsmq_pool_run(pool, c_null_ptr) /= 0) error stop "the run"
    call c_f_pointer(hsmq_pool_stats(pool), tasks)
    if (rank == 0) print "(i0, ' tasks on ', i0, ' ranks')", tasks, hsmq_ranks(context)
    call hsmq_pool_destroy(pool)
    call hsmq_context_destroy(context)
  end if
  call MPI_Finalize(code)
end program
