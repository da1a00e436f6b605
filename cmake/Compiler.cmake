set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

add_compile_definitions(_GNU_SOURCE $<$<BOOL:${HSMQ_JITTER}>:HSMQ_JITTER>
                        $<$<OR:$<BOOL:${HSMQ_DEBUG}>,$<CONFIG:Debug>>:HSMQ_DEBUG>)
# Without contraction, sums of real weights round alike on every processor.
add_compile_options(-Wall -Wextra -Wshadow -Wformat=2 -Wvla -ffp-contract=off
                    "$<$<COMPILE_LANGUAGE:C>:-Wstrict-prototypes;-Wmissing-prototypes>"
                    $<$<BOOL:${HSMQ_WERROR}>:-Werror>)

# MPICH's MPI_STATUSES_IGNORE is the address 1, which gcc takes for an array of no room.
if(CMAKE_C_COMPILER_ID STREQUAL GNU AND MPI_C_LIBRARIES MATCHES mpich)
  add_compile_options(-Wno-stringop-overflow)
endif()

# Reports need only lines, which are quicker to make. A Debug build has all.
if(HSMQ_SANITIZE)
  add_compile_options(-fsanitize=${HSMQ_SANITIZE} -fno-sanitize-recover=all $<$<NOT:$<CONFIG:Debug>>:-g1>
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${HSMQ_SANITIZE})
endif()
