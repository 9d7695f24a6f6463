# How CTest runs a test.
enable_testing()

# Open MPI starts four times faster without its network components, and must be told to run as root or to put more
# ranks than cores on a machine.
set(test_environment
    OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_ess_singleton_isolated=1 OMPI_MCA_rmaps_base_oversubscribe=1
    OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_odls_base_sigkill_timeout=0
    OMPI_MCA_btl_vader_single_copy_mechanism=none # so that a message moves only within MPI, as on many networks
    OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE=1 XDG_CACHE_HOME=${PROJECT_BINARY_DIR}/cache
    MPIEXEC=${MPIEXEC_EXECUTABLE})
execute_process(COMMAND id -u OUTPUT_VARIABLE user_id OUTPUT_STRIP_TRAILING_WHITESPACE)
if(user_id STREQUAL 0)
  list(APPEND test_environment OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1)
endif()
if(EXPARAREAL_SANITIZE)
  # Open MPI leaks by design; -malloc_dump finds the leaks that are ours.
  list(APPEND test_environment ASAN_OPTIONS=detect_leaks=0 EXPARAREAL_SANITIZE=1)
endif()

# Debian's Python packages belong to its own interpreter, which need not be first on the path.
find_program(EXPARAREAL_PYTHON python3 HINTS /usr/bin REQUIRED DOC "A Python with pytest, NumPy, SciPy, h5py and matplotlib")

# Debian keeps each build's petsc4py inside it. A sanitized library cannot be loaded into Python.
find_path(PETSC4PY_PATH petsc4py/__init__.py NO_DEFAULT_PATH
          PATHS ${EXPARAREAL_PETSC_PETSc_PREFIX} PATH_SUFFIXES lib lib/python3/dist-packages)

# Under these, Python finds the package and that petsc4py.
set(python_environment PYTHONPATH=${python_build} PETSC_DIR=${EXPARAREAL_PETSC_PETSc_PREFIX})
if(PETSC4PY_PATH)
  list(TRANSFORM python_environment APPEND :${PETSC4PY_PATH} AT 0)
endif()

function(exparareal_test name)
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${test_environment}" TIMEOUT 3600)
endfunction()

# Further arguments are NAME=VALUE, for the environment.
function(exparareal_pytest name path)
  exparareal_test(${name} ${CMAKE_COMMAND} -E env ${ARGN} ${EXPARAREAL_PYTHON} -m pytest -q -p no:cacheprovider
                  --confcutdir ${PROJECT_SOURCE_DIR}/tests ${path})
endfunction()
