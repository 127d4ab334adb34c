cmake_minimum_required(VERSION 3.20)
set(CMAKE_MSVC_RUNTIME_LIBRARY "MultiThreaded")
project(carrel LANGUAGES C CXX)

find_package(Threads REQUIRED)
file(GLOB_RECURSE SOURCES CONFIGURE_DEPENDS binding/*.cpp model/*.cpp hooks/*.cpp measure/*.cpp llama/*.cpp)
include(kernels/kernels.cmake)
list(APPEND SOURCES kernels/kernels.cpp ${KERNEL_SOURCES})
if(WIN32)
  list(APPEND SOURCES platform/windows.cpp)
else()
  list(APPEND SOURCES platform/posix.cpp)
endif()

# CMAKE_JS_SRC is the delay-load hook that lets one Windows binary serve both Node and Electron.
add_library(carrel SHARED ${SOURCES} ${CMAKE_JS_SRC})
set_target_properties(carrel PROPERTIES PREFIX "" SUFFIX ".node" CXX_VISIBILITY_PRESET hidden)
target_compile_features(carrel PRIVATE cxx_std_20)
target_compile_definitions(carrel PRIVATE NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS NODE_ADDON_API_CPP_EXCEPTIONS_ALL
                                          NODE_API_NO_EXTERNAL_BUFFERS_ALLOWED NOMINMAX)
target_include_directories(carrel PRIVATE .)
# Only llama.cpp's headers are needed: its functions are looked up at run time (llama/library.h).
target_include_directories(carrel SYSTEM PRIVATE ${CMAKE_JS_INC} "${LLAMA_SOURCE}/include"
                                                 "${LLAMA_SOURCE}/ggml/include" "${LLAMA_SOURCE}/ggml/src")
target_link_libraries(carrel PRIVATE ${CMAKE_JS_LIB} Threads::Threads ${CMAKE_DL_LIBS})

if(MSVC)
  target_compile_options(carrel PRIVATE /utf-8 /EHsc)
  execute_process(COMMAND ${CMAKE_AR} /def:${CMAKE_JS_NODELIB_DEF} /out:${CMAKE_JS_NODELIB_TARGET}
                          ${CMAKE_STATIC_LINKER_FLAGS})
else()
  target_compile_options(carrel PRIVATE -Wall -Wextra -fno-trapping-math)
endif()
