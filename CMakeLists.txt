cmake_minimum_required(VERSION 3.15)
project(tensor_dcc CXX)

option(TDCC_WARNINGS_AS_ERRORS "Fail the build on any warning" OFF)
option(TDCC_SANITIZE "Build with AddressSanitizer and UBSan" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

find_package(Threads REQUIRED)
# On Fedora, openblas is the serial build and openblasp the pthread one. Keep in step with scripts/openblas.js.
find_library(OPENBLAS_LIBRARY NAMES openblasp openblas HINTS /opt/homebrew/opt/openblas/lib /usr/local/opt/openblas/lib)
if(NOT OPENBLAS_LIBRARY)
  message(FATAL_ERROR
    "OpenBLAS was not found. Install libopenblas-dev (apt), openblas-devel (dnf), openblas-dev (apk) or openblas (Homebrew).")
endif()

file(GLOB_RECURSE SOURCES CONFIGURE_DEPENDS native/*.cc)
add_library(tensor_dcc SHARED ${SOURCES} ${CMAKE_JS_SRC})
set_target_properties(tensor_dcc PROPERTIES PREFIX "" SUFFIX ".node")
target_include_directories(tensor_dcc SYSTEM PRIVATE ${CMAKE_JS_INC})
target_link_libraries(tensor_dcc PRIVATE ${CMAKE_JS_LIB} ${OPENBLAS_LIBRARY} Threads::Threads ${CMAKE_DL_LIBS})

# Keep these in step with binding.gyp. Without the last definition, ending a worker in the middle of a call
# can abort the process.
target_compile_definitions(tensor_dcc PRIVATE
  NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS)
target_compile_options(tensor_dcc PRIVATE -O3 -fno-math-errno -fno-trapping-math -ffp-contract=fast -Wall -Wextra -Wshadow)

if(TDCC_WARNINGS_AS_ERRORS)
  target_compile_options(tensor_dcc PRIVATE -Werror)
endif()
if(TDCC_SANITIZE)
  target_compile_options(tensor_dcc PRIVATE -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all)
  target_link_options(tensor_dcc PRIVATE -fsanitize=address,undefined)
endif()
