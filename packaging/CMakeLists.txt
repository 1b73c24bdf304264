# Builds Aulos with cargo as part of another project, and gives it the target Aulos::Aulos:
#
#   FetchContent_Declare(Aulos GIT_REPOSITORY ... SOURCE_SUBDIR packaging)
#   FetchContent_MakeAvailable(Aulos)
cmake_minimum_required(VERSION 3.18)
project(Aulos LANGUAGES NONE)

find_program(AULOS_CARGO cargo HINTS "$ENV{HOME}/.cargo/bin" REQUIRED)
set(AULOS_FEATURES "default" CACHE STRING "Aulos's cargo features, with commas between")
set(AULOS_PROFILE "release" CACHE STRING "The cargo profile to build Aulos with: release or dev")
set(AULOS_TARGET_DIR "${CMAKE_CURRENT_BINARY_DIR}/cargo" CACHE PATH "Where cargo builds Aulos")

get_filename_component(root "${CMAKE_CURRENT_LIST_DIR}/.." ABSOLUTE)
string(REGEX REPLACE "^dev$" "debug" folder "${AULOS_PROFILE}")
set(folder "${AULOS_TARGET_DIR}/${folder}")

add_library(Aulos::Aulos SHARED IMPORTED GLOBAL)
if(WIN32)
  set(library "${folder}/aulos.dll")
  if(MSVC)
    set(import_library "${folder}/aulos.dll.lib")
  else()
    set(import_library "${folder}/libaulos.dll.a")
  endif()
  set_target_properties(Aulos::Aulos PROPERTIES IMPORTED_IMPLIB "${import_library}")
else()
  set(library "${folder}/libaulos${CMAKE_SHARED_LIBRARY_SUFFIX}")
  set_target_properties(Aulos::Aulos PROPERTIES IMPORTED_NO_SONAME TRUE)
endif()
set_target_properties(Aulos::Aulos PROPERTIES
  IMPORTED_LOCATION "${library}" INTERFACE_INCLUDE_DIRECTORIES "${root}/include")

add_custom_target(aulos_cargo
  COMMAND "${AULOS_CARGO}" rustc --locked --lib --crate-type cdylib --profile "${AULOS_PROFILE}"
          --no-default-features --features "capi,${AULOS_FEATURES}" --target-dir "${AULOS_TARGET_DIR}"
  WORKING_DIRECTORY "${root}" BYPRODUCTS "${library}" ${import_library} USES_TERMINAL VERBATIM)
add_dependencies(Aulos::Aulos aulos_cargo)
