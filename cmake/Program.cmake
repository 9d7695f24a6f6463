# The spectral program and its benchmark: clients of the library's public interface.
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3)
pkg_search_module(HDF5 REQUIRED IMPORTED_TARGET hdf5-openmpi hdf5-mpi hdf5)
pkg_check_modules(SLEEF REQUIRED IMPORTED_TARGET sleef)
find_package(pegtl 3 REQUIRED)
# The LAPACK that PETSc uses.
set(lapack ${EXPARAREAL_PETSC_STATIC_LDFLAGS})
list(FILTER lapack INCLUDE REGEX "^-L|lapack|blas|mkl|sci")

add_library(exparareal_io STATIC)
exparareal_add_folders(exparareal_io src/program/io)
target_link_libraries(exparareal_io PUBLIC exparareal_base PkgConfig::HDF5)

add_library(exparareal_problems STATIC)
exparareal_add_folders(exparareal_problems src/program/spectral src/program/problems src/program/language
                       src/program/typed src/program/process)
target_link_libraries(exparareal_problems PUBLIC exparareal_io exparareal PkgConfig::FFTW
                                          PRIVATE PkgConfig::SLEEF taocpp::pegtl ${lapack})

add_executable(exparareal_program)
exparareal_subfolders(folders src/program)
list(FILTER folders EXCLUDE REGEX "/(io|spectral|problems|language|typed|process)$")
exparareal_add_folders(exparareal_program src/program ${folders})
set_target_properties(exparareal_program PROPERTIES OUTPUT_NAME exparareal)
target_link_libraries(exparareal_program PRIVATE exparareal_problems exparareal_io)

add_executable(exparareal_bench)
exparareal_add_folders(exparareal_bench bench)
set_target_properties(exparareal_bench PROPERTIES OUTPUT_NAME exparareal-bench)
target_link_libraries(exparareal_bench PRIVATE exparareal_problems exparareal_io)

file(RELATIVE_PATH plot_package_path ${PROJECT_BINARY_DIR} ${PROJECT_SOURCE_DIR}/python)
configure_file(cmake/exparareal-plot.in exparareal-plot @ONLY)
