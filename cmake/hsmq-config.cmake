# find_package(hsmq) gives the shared libraries, which need no other package: hsmq::hsmq, and
# hsmq::core for the scheduler alone. COMPONENTS static adds hsmq::hsmq_static, and looks for all
# that it links.
include("${CMAKE_CURRENT_LIST_DIR}/hsmq-core.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/hsmq-shared.cmake" OPTIONAL)

foreach(hsmq_component IN LISTS hsmq_FIND_COMPONENTS)
  if(hsmq_component STREQUAL "static" AND TARGET hsmq::hsmq)
    enable_language(C)
    include("${CMAKE_CURRENT_LIST_DIR}/Dependencies.cmake")
    include("${CMAKE_CURRENT_LIST_DIR}/hsmq-static.cmake")
    set(hsmq_static_FOUND TRUE)
  elseif(hsmq_FIND_REQUIRED_${hsmq_component})
    set(hsmq_FOUND FALSE)
    set(hsmq_NOT_FOUND_MESSAGE "this installation of hsmq has no component '${hsmq_component}'")
  endif()
endforeach()
