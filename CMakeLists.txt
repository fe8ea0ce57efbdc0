cmake_minimum_required(VERSION 3.16)
project(krylov LANGUAGES CXX)

option(KRYLOV_WERROR "Treat warnings as errors" OFF)
option(KRYLOV_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
find_program(KRYLOV_NODE node)

foreach(list sources includes defines flags compilerFlags linkFlags libraries)
  execute_process(
    COMMAND ${CMAKE_COMMAND} -E env CXX=${CMAKE_CXX_COMPILER} ${KRYLOV_NODE} scripts/native-config.mjs ${list}
    WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
    OUTPUT_VARIABLE ${list} OUTPUT_STRIP_TRAILING_WHITESPACE RESULT_VARIABLE failed)
  if(failed)
    message(FATAL_ERROR "scripts/native-config.mjs could not list the ${list}")
  endif()
  string(REPLACE "\n" ";" ${list} "${${list}}")
endforeach()

add_library(krylov SHARED ${sources} ${CMAKE_JS_SRC})
set_target_properties(krylov PROPERTIES PREFIX "" SUFFIX ".node" CXX_STANDARD 20 CXX_STANDARD_REQUIRED ON)
target_include_directories(krylov PRIVATE native)
target_include_directories(krylov SYSTEM PRIVATE ${CMAKE_JS_INC} ${includes})
target_compile_definitions(krylov PRIVATE ${defines})
target_compile_options(krylov PRIVATE ${flags} ${compilerFlags})
target_link_options(krylov PRIVATE ${linkFlags})
target_link_libraries(krylov PRIVATE ${libraries} ${CMAKE_JS_LIB})

if(KRYLOV_WERROR)
  target_compile_options(krylov PRIVATE -Werror)
endif()
if(KRYLOV_SANITIZE)
  target_compile_options(krylov PRIVATE -O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all)
  # At -O1 GCC fuses no products and sums, and solves would take other paths than in a release.
  set_source_files_properties(native/kernels/simd/avx2.cpp native/kernels/simd/avx512.cpp
    PROPERTIES COMPILE_OPTIONS -fexpensive-optimizations)
  target_link_options(krylov PRIVATE -fsanitize=address,undefined)
endif()
