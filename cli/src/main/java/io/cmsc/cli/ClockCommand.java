package io.cmsc.cli;

import picocli.CommandLine.Command;

@Command(
    name = "clock",
    description = "Checks clocks, and serves the time.",
    synopsisSubcommandLabel = "COMMAND",
    subcommands = {ClockCheckCommand.class, ClockServeCommand.class})
final class ClockCommand {}
