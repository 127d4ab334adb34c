# The kernels' property tests. They need no llama.cpp library, so they can be built for another processor.
cmake_minimum_required(VERSION 3.20)
project(check LANGUAGES CXX)
find_package(Threads REQUIRED)

include(../kernels.cmake)
add_executable(check attention_check.cpp main.cpp product_check.cpp ${KERNEL_SOURCES})
target_compile_features(check PRIVATE cxx_std_20)
target_compile_definitions(check PRIVATE NOMINMAX)
target_include_directories(check PRIVATE ../.. "${LLAMA_SOURCE}/ggml/include")
target_link_libraries(check PRIVATE Threads::Threads)
# The expression keeps Visual Studio from adding a folder.
set_target_properties(check PROPERTIES RUNTIME_OUTPUT_DIRECTORY "$<1:${CMAKE_BINARY_DIR}>")

if(EMULATE_AVX512)
  target_compile_definitions(check PRIVATE EMULATE_AVX512)
  set_source_files_properties(${here}/arch/avx512.cpp PROPERTIES COMPILE_OPTIONS "-O0;-Wno-psabi;-I${CMAKE_CURRENT_SOURCE_DIR}/emulated")
  set_source_files_properties(${here}/arch/avx2.cpp ${here}/cpu.cpp PROPERTIES HEADER_FILE_ONLY ON)
endif()
