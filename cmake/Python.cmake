# The Python package, in the build and in the install. Nothing in it is compiled.

# Tells the package that will lie in `package` where the library and the program are, by relative paths.
function(exparareal_describe_installation output package library_folder program_folder)
  set(library ${CMAKE_SHARED_LIBRARY_PREFIX}exparareal${CMAKE_SHARED_LIBRARY_SUFFIX})
  file(RELATIVE_PATH python_to_library ${package} ${library_folder}/${library})
  set(python_to_program "")
  if(EXPARAREAL_PROGRAM)
    file(RELATIVE_PATH python_to_program ${package} ${program_folder}/exparareal)
  endif()
  set(python_scalars real)
  if(EXPARAREAL_COMPLEX)
    set(python_scalars complex)
  endif()
  configure_file(cmake/installation.json.in ${output}/installation.json @ONLY)
endfunction()

# build/python links to the sources, so an edit needs no build.
set(python_build ${PROJECT_BINARY_DIR}/python)
file(REAL_PATH ${PROJECT_BINARY_DIR} real_binary_dir)
file(REAL_PATH ${PROJECT_SOURCE_DIR} real_source_dir)
if(NOT real_binary_dir STREQUAL real_source_dir)
  file(GLOB_RECURSE python_links ${python_build}/*.py)
  file(REMOVE ${python_links} ${python_build}/exparareal/py.typed)
  file(GLOB_RECURSE python_files RELATIVE ${PROJECT_SOURCE_DIR}/python CONFIGURE_DEPENDS python/*.py python/py.typed)
  foreach(name IN LISTS python_files)
    get_filename_component(folder ${python_build}/${name} DIRECTORY)
    file(MAKE_DIRECTORY ${folder})
    file(CREATE_LINK ${PROJECT_SOURCE_DIR}/python/${name} ${python_build}/${name} SYMBOLIC COPY_ON_ERROR)
  endforeach()
endif()
get_filename_component(library_folder "${CMAKE_LIBRARY_OUTPUT_DIRECTORY}" ABSOLUTE BASE_DIR ${PROJECT_BINARY_DIR})
get_filename_component(program_folder "${CMAKE_RUNTIME_OUTPUT_DIRECTORY}" ABSOLUTE BASE_DIR ${PROJECT_BINARY_DIR})
exparareal_describe_installation(${python_build}/exparareal ${python_build}/exparareal ${library_folder} ${program_folder})

set(python_install ${CMAKE_INSTALL_DATADIR}/exparareal/python)
set(python_install_full ${CMAKE_INSTALL_FULL_DATADIR}/exparareal/python)
install(DIRECTORY python/ DESTINATION ${python_install}
        FILES_MATCHING PATTERN *.py PATTERN py.typed PATTERN __pycache__ EXCLUDE PATTERN .* EXCLUDE)
exparareal_describe_installation(${PROJECT_BINARY_DIR}/install ${python_install_full}/exparareal
                                 ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_BINDIR})
install(FILES ${PROJECT_BINARY_DIR}/install/installation.json DESTINATION ${python_install}/exparareal)

# With the prefix /usr, this link is on the path of Debian's Python.
set(debian_packages lib/python3/dist-packages)
file(RELATIVE_PATH link_target ${CMAKE_INSTALL_PREFIX}/${debian_packages} ${python_install_full}/exparareal)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/install/dist-packages)
file(CREATE_LINK ${link_target} ${PROJECT_BINARY_DIR}/install/dist-packages/exparareal SYMBOLIC)
install(DIRECTORY ${PROJECT_BINARY_DIR}/install/dist-packages/ DESTINATION ${debian_packages})
