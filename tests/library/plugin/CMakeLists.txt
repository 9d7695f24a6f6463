# PETSc's tutorials are built from where they are installed, and link to PETSc alone.
file(GLOB candidates /usr/share/petsc/*/share/petsc/examples/src/ts/tutorials)
find_path(PETSC_TUTORIALS ex22.c NO_DEFAULT_PATH PATHS ${PETSC_DIR}/src/ts/tutorials
          ${EXPARAREAL_PETSC_PETSc_PREFIX}/share/petsc/examples/src/ts/tutorials ${candidates})
if(NOT PETSC_TUTORIALS)
  message(STATUS "PETSc's tutorials are not installed: the plug-in tests are not run")
  return()
endif()

foreach(path ex8 ex13 ex22 ex25 ex36 ex43 advection-diffusion-reaction/ex6 phasefield/heat)
  get_filename_component(name ${path} NAME)
  add_executable(${name} ${PETSC_TUTORIALS}/${path}.c)
  target_compile_options(${name} PRIVATE -w)
  target_link_libraries(${name} PRIVATE PkgConfig::EXPARAREAL_PETSC MPI::MPI_C m exparareal_flags)
endforeach()
exparareal_pytest(plugin ${CMAKE_CURRENT_SOURCE_DIR}/test_tutorials.py TUTORIALS=${CMAKE_CURRENT_BINARY_DIR}
                  LIBRARY=$<TARGET_LINKER_FILE:exparareal> PETSC=${EXPARAREAL_PETSC_PETSc_PREFIX})
# A case of each form. The whole survey takes minutes.
if(NOT EXPARAREAL_COMPLEX AND NOT EXPARAREAL_SANITIZE)
  exparareal_test(survey ${EXPARAREAL_PYTHON} ${PROJECT_SOURCE_DIR}/scripts/survey.py ${PROJECT_BINARY_DIR} --at-least 11
                  --only "ex2$|ex3 |ex8|ex15|ex19|ex22|ex26|.*/ex4|power_grid/ex2")
endif()
if(PETSC4PY_PATH AND NOT EXPARAREAL_SANITIZE)
  exparareal_pytest(plugin_petsc4py ${CMAKE_CURRENT_SOURCE_DIR}/test_petsc4py.py PYTHONPATH=${PETSC4PY_PATH}
                    PETSC_DIR=${EXPARAREAL_PETSC_PETSc_PREFIX} LIBRARY=$<TARGET_LINKER_FILE:exparareal>)
endif()
