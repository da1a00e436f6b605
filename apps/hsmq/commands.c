#include "command.h"

extern const command sssp_command, bfs_command, astar_command, mst_command, centrality_command,
    bp_command, partition_command, convert_command, generate_command, info_command,
    graph500_command, rank_error_command, sweep_command, doctor_command;

static const command *const commands[] = {
    &sssp_command,       &bfs_command,    &astar_command,     &mst_command,
    &centrality_command, &bp_command,     &partition_command, &convert_command,
    &generate_command,   &info_command,   &graph500_command,  &rank_error_command,
    &sweep_command,      &doctor_command,
};

const command *command_at(size_t index)
{
    return index < sizeof commands / sizeof(const command *) ? commands[index] : NULL;
}
