cmake_minimum_required(VERSION 3.18...3.30)
project(gomdd LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

# A top-level module, so that a checkout's own `gomdd` folder finds the installed kernel too.
file(GLOB_RECURSE bindings CONFIGURE_DEPENDS gomdd/mdd/kernel/*.cpp)
nanobind_add_module(_gomdd_kernel NOMINSIZE ${bindings})
target_link_libraries(_gomdd_kernel PRIVATE Threads::Threads)
if(NOT MSVC)
  # Fused multiply-add would make the last digit depend on the processor.
  target_compile_options(_gomdd_kernel PRIVATE -Wall -Wextra -Wno-missing-field-initializers -ffp-contract=off)
endif()
install(TARGETS _gomdd_kernel LIBRARY DESTINATION .)
