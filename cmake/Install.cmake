# `cmake --install`: the program, the library with its CMake package, the manual and completions.

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

install(TARGETS pmsc)
install(DIRECTORY include/pmsc TYPE INCLUDE)
install(DIRECTORY docs examples TYPE DOC)
install(FILES README.md TYPE DOC)

# The API is a static library, so the layers below it are installed too, but not their headers.
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/pmsc)
set_target_properties(pmsc_api PROPERTIES EXPORT_NAME pmsc)
install(
  TARGETS pmsc_api pmsc_report pmsc_query pmsc_lint pmsc_validate pmsc_supercompiler pmsc_sre pmsc_pm
    pmsc_parser pmsc_core
  EXPORT pmscTargets
  ARCHIVE DESTINATION ${CMAKE_INSTALL_LIBDIR}/pmsc
  INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT pmscTargets NAMESPACE pmsc:: DESTINATION ${package_dir})
write_basic_package_version_file(pmscConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/pmscConfig.cmake cmake/Isl.cmake ${PROJECT_BINARY_DIR}/pmscConfigVersion.cmake
  DESTINATION ${package_dir})

# Installs what `pmsc manual KIND` prints, so that it always matches the program's options.
function(pmsc_install_manual kind name destination)
  set(file ${PROJECT_BINARY_DIR}/manual/${name})
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/manual)
  add_custom_command(OUTPUT ${file} COMMAND pmsc manual ${kind} -o ${file} DEPENDS pmsc VERBATIM)
  add_custom_target(pmsc_manual_${kind} ALL DEPENDS ${file})
  install(FILES ${file} DESTINATION ${destination})
endfunction()

pmsc_install_manual(man pmsc.1 ${CMAKE_INSTALL_MANDIR}/man1)
pmsc_install_manual(bash pmsc ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
pmsc_install_manual(zsh _pmsc ${CMAKE_INSTALL_DATADIR}/zsh/vendor-completions)

# `cpack`: the same files as a Debian package.
set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The pmsc developers")
set(CPACK_PACKAGE_DESCRIPTION
  "pmsc says exactly which write produced the value that a Fortran read sees,
also under data-dependent conditions. This package has the program and its
C++ library.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS cpp)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS graphviz)
# For `fuzz --gfortran`, and for linking with the library.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS
  "gfortran, libfmt-dev, libgmp-dev, libisl-dev, librapidcheck-dev, libtbb-dev")
include(CPack)
