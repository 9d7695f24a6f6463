# The spectral program and its benchmark: clients of the library's public interface.
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3)
pkg_search_module(HDF5 REQUIRED IMPORTED_TARGET hdf5-openmpi hdf5-mpi hdf5)

exparareal_sources(sources src/io)
add_library(exparareal_io STATIC ${sources})
target_link_libraries(exparareal_io PUBLIC exparareal_support PkgConfig::HDF5)

exparareal_sources(sources src/spectral src/problems)
add_library(exparareal_problems STATIC ${sources})
target_link_libraries(exparareal_problems PUBLIC exparareal_support exparareal PkgConfig::FFTW)

exparareal_sources(sources src/app)
add_executable(exparareal_program ${sources})
set_target_properties(exparareal_program PROPERTIES OUTPUT_NAME exparareal)
target_link_libraries(exparareal_program PRIVATE exparareal_problems exparareal_io)

exparareal_sources(sources bench)
add_executable(exparareal_bench ${sources})
set_target_properties(exparareal_bench PROPERTIES OUTPUT_NAME exparareal-bench)
target_link_libraries(exparareal_bench PRIVATE exparareal_problems)

file(RELATIVE_PATH plot_package_path ${PROJECT_BINARY_DIR} ${PROJECT_SOURCE_DIR}/python)
configure_file(cmake/exparareal-plot.in exparareal-plot @ONLY)
