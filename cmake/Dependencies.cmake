# Finds PETSc and SLEPc through pkg-config, in PETSC_DIR and SLEPC_DIR if they are given.

# The C++ bindings of MPI are gone from the standard, and Open MPI's do not compile cleanly.
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS C CXX)
find_package(PkgConfig REQUIRED)

set(PETSC_DIR "$ENV{PETSC_DIR}" CACHE PATH "PETSc's directory")
set(PETSC_ARCH "$ENV{PETSC_ARCH}" CACHE STRING "PETSc's build within PETSC_DIR, if it is not installed")
set(SLEPC_DIR "$ENV{SLEPC_DIR}" CACHE PATH "SLEPc's directory")

# Debian installs both scalar types side by side, and either may be the default. Ours is the complex one.
if(NOT PETSC_DIR AND PROJECT_IS_TOP_LEVEL AND EXISTS /usr/lib/petscdir/petsc-complex)
  set(PETSC_DIR /usr/lib/petscdir/petsc-complex)
endif()
if(NOT SLEPC_DIR AND PETSC_DIR MATCHES "^/usr/lib/petscdir/")
  string(REPLACE petsc slepc SLEPC_DIR "${PETSC_DIR}")
endif()
foreach(root IN ITEMS "${SLEPC_DIR}" "${PETSC_DIR}")
  if(root)
    set(ENV{PKG_CONFIG_PATH} "${root}/${PETSC_ARCH}/lib/pkgconfig:${root}/lib/pkgconfig:$ENV{PKG_CONFIG_PATH}")
  endif()
endforeach()

pkg_check_modules(EXPARAREAL_PETSC REQUIRED IMPORTED_TARGET GLOBAL PETSc>=3.18 SLEPc>=3.18)

include(CheckSymbolExists)
set(CMAKE_REQUIRED_INCLUDES ${EXPARAREAL_PETSC_INCLUDE_DIRS})
check_symbol_exists(PETSC_USE_COMPLEX petscconf.h EXPARAREAL_COMPLEX)
unset(CMAKE_REQUIRED_INCLUDES)
