# The compiler flags of the project's own targets. None reaches a user of the library.
include(CheckCXXCompilerFlag)

add_library(exparareal_flags INTERFACE)
target_compile_options(exparareal_flags INTERFACE -Wall -Wextra $<$<BOOL:${EXPARAREAL_WERROR}>:-Werror>)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION MATCHES "^12\\.")
  # GCC 12 sees an overlap in "text" + std::string that is not there.
  target_compile_options(exparareal_flags INTERFACE -Wno-restrict)
endif()
target_compile_definitions(exparareal_flags INTERFACE EXPARAREAL_VERSION="${PROJECT_VERSION}")

# Fused multiply-adds, and complex products without the call that recovers infinities.
set(tuning -ffp-contract=fast -fcx-fortran-rules)
if(EXPARAREAL_NATIVE)
  list(APPEND tuning -march=native)
endif()
foreach(flag IN LISTS tuning)
  string(MAKE_C_IDENTIFIER "EXPARAREAL_HAS${flag}" accepted)
  check_cxx_compiler_flag(${flag} ${accepted})
  if(${accepted})
    target_compile_options(exparareal_flags INTERFACE $<$<COMPILE_LANGUAGE:CXX>:${flag}>)
  endif()
endforeach()

if(EXPARAREAL_SANITIZE)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=undefined)
  target_compile_options(exparareal_flags INTERFACE ${sanitizers} -fno-omit-frame-pointer)
  target_link_options(exparareal_flags INTERFACE ${sanitizers})
endif()
