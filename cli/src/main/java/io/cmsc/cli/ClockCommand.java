package io.cmsc.cli;

import picocli.CommandLine.Command;

@Command(
    name = "clock",
    description = "Checks and watches clocks, and serves the time.",
    synopsisSubcommandLabel = "COMMAND",
    subcommands = {ClockCheckCommand.class, ClockWatchCommand.class, ClockServeCommand.class})
final class ClockCommand {}
