file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(emod ${sources})
target_compile_definitions(emod PRIVATE EMOD_VERSION="${PROJECT_VERSION}")
target_link_libraries(emod PRIVATE interp)
# Loading the C++ library, and relocating the program, would take a good part of a small run.
target_link_options(emod PRIVATE -static-libstdc++ -static-libgcc -no-pie -Wl,--as-needed)
include(install.cmake)
set_target_properties(emod PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
