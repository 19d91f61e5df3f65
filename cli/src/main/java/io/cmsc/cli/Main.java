package io.cmsc.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.io.Resources;
import java.io.IOException;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.IVersionProvider;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.UnmatchedArgumentException;

/** The {@code cmsc} command: its subcommands, and how their failures reach the user. */
@Command(
    name = "cmsc",
    description = "Operates CMSC: at-most-once RPC over UDP.",
    versionProvider = Main.Version.class,
    synopsisSubcommandLabel = "COMMAND",
    subcommands = {ClockCommand.class, CompletionCommand.class},
    footerHeading = "%nExamples:%n",
    footer = {
      "  cmsc clock check --ntp ntp1 --ntp ntp2 --ntp ntp3",
      "  cmsc clock serve --listen 10.0.0.1",
      "  source <(cmsc completion)"
    })
public final class Main {
  /** The exit code for bad usage, and for a command that could not do its job. */
  static final int FAILED = 3;

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      scope = ScopeType.INHERIT,
      description = "Show this help.")
  boolean help;

  @Option(
      names = {"-V", "--version"},
      versionHelp = true,
      description = "Show the version.")
  boolean version;

  private Main() {}

  /** Runs a command, and exits with its code. */
  public static void main(String[] args) {
    System.exit(commandLine().execute(args));
  }

  static CommandLine commandLine() {
    return new CommandLine(new Main())
        .registerConverter(Duration.class, Durations::parse)
        .setExpandAtFiles(false)
        .setParameterExceptionHandler(Main::badUsage)
        .setExecutionExceptionHandler(
            (e, command, parsed) -> failed(e, command, parsed.originalArgs()));
  }

  private static int badUsage(ParameterException e, String[] args) {
    CommandLine command = e.getCommandLine();
    PrintWriter err = command.getErr();
    report(command, String.valueOf(e.getMessage()), List.of(args));
    UnmatchedArgumentException.printSuggestions(e, err);
    if (command.getSubcommands().isEmpty()) {
      err.println("See '" + command.getCommandSpec().qualifiedName() + " --help'.");
    } else {
      command.usage(err);
    }
    err.flush();
    return FAILED;
  }

  /** Commands throw {@link IOException} for what the user can mend. Anything else is our fault. */
  private static int failed(Exception e, CommandLine command, List<String> args) {
    if (e instanceof IOException) {
      report(command, String.valueOf(e.getMessage()), args);
    } else {
      report(command, "internal error: " + e, args);
      e.printStackTrace(command.getErr());
    }
    command.getErr().flush();
    return FAILED;
  }

  private static void report(CommandLine command, String message, List<String> args) {
    command.getErr().println("cmsc: " + Text.printable(message));
    // A monitor that asked for JSON must get JSON, even when its other arguments were wrong.
    if (args.contains("--json") && command.getCommandSpec().findOption("--json") != null) {
      command.getOut().println(CheckJson.error(message));
      command.getOut().flush();
    }
  }

  static final class Version implements IVersionProvider {
    @Override
    public String[] getVersion() throws IOException {
      String version = Resources.toString(Resources.getResource(Main.class, "version.txt"), UTF_8);
      return new String[] {"cmsc " + version.strip()};
    }
  }
}
