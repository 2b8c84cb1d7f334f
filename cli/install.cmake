# What is installed. The program finds its files from its own path, so the folders under the prefix are fixed and the
# prefix may be moved. In the build tree, links beside the program serve instead.
foreach(folder stdlib examples)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${folder} ${PROJECT_BINARY_DIR}/${folder} SYMBOLIC)
endforeach()

# The man page, the completions and the highlighters are made whenever the program is, so they cannot fall behind it.
find_program(PYTHON3 python3 HINTS /usr/bin REQUIRED)
set(extras ${CMAKE_CURRENT_BINARY_DIR}/extras)
file(GLOB extras_sources CONFIGURE_DEPENDS LIST_DIRECTORIES false extras/*)
set_property(TARGET emod APPEND PROPERTY LINK_DEPENDS ${extras_sources})
add_custom_command(TARGET emod POST_BUILD
  COMMAND ${PYTHON3} -B ${CMAKE_CURRENT_SOURCE_DIR}/extras/generate.py $<TARGET_FILE:emod> ${extras} VERBATIM)

install(TARGETS emod RUNTIME DESTINATION bin)
# As in the source tree, so that the links between the pages hold.
install(DIRECTORY ${PROJECT_SOURCE_DIR}/stdlib ${PROJECT_SOURCE_DIR}/examples ${PROJECT_SOURCE_DIR}/docs
        DESTINATION share/emod)
install(FILES ${PROJECT_SOURCE_DIR}/README.md DESTINATION share/emod)
install(DIRECTORY ${extras}/ DESTINATION share)
