find_package(Catch2 2 REQUIRED)

add_library(test_main STATIC main.cpp)
target_include_directories(test_main PUBLIC .)
target_compile_definitions(test_main PUBLIC EXPARAREAL_TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data")
# Optimising Catch2's macros takes far longer than running them.
target_compile_options(test_main PUBLIC -O0)
target_link_libraries(test_main PUBLIC Catch2::Catch2 exparareal_support)

# One executable a folder. All its cases run on one rank, and those tagged [mpi] on each count in RANKS too.
function(exparareal_suite folder)
  cmake_parse_arguments(suite "" "" "LIBRARIES;RANKS" ${ARGN})
  add_executable(test_${folder})
  exparareal_add_folders(test_${folder} ${folder})
  target_link_libraries(test_${folder} PRIVATE test_main ${suite_LIBRARIES})
  exparareal_test(${folder} test_${folder})
  foreach(ranks IN LISTS suite_RANKS)
    exparareal_test(${folder}_on_${ranks}_ranks
                    ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:test_${folder}> [mpi])
  endforeach()
endfunction()

exparareal_suite(library LIBRARIES exparareal_objects RANKS 2 3 5 6)
if(EXPARAREAL_PROGRAM)
  exparareal_suite(io LIBRARIES exparareal_io)
  exparareal_suite(spectral LIBRARIES exparareal_problems RANKS 2 3 4 6)
  file(GLOB scripts CONFIGURE_DEPENDS program/test_*.py)
  foreach(script IN LISTS scripts)
    string(REGEX REPLACE ".*/test_(.*)\\.py" "program_\\1" name ${script})
    exparareal_pytest(${name} ${script} PROGRAM=$<TARGET_FILE:exparareal_program>)
  endforeach()
endif()
add_subdirectory(plugin)
