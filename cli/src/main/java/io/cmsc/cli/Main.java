package io.cmsc.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.io.Resources;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.IVersionProvider;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.UnmatchedArgumentException;

/** The {@code cmsc} command: its subcommands, and how their failures reach the user. */
@Command(
    name = "cmsc",
    description = "Calls and operates CMSC servers: at-most-once RPC over UDP.",
    versionProvider = Main.Version.class,
    synopsisSubcommandLabel = "COMMAND",
    subcommands = {
      ListCommand.class,
      DescribeCommand.class,
      CallCommand.class,
      StatsCommand.class,
      ClockCommand.class,
      StateCommand.class,
      KeygenCommand.class,
      CompletionCommand.class
    },
    footerHeading = "%nExamples:%n",
    footer = {
      "  cmsc list localhost:50051",
      "  cmsc call localhost:50051 shop.Orders/Place -d '{\"item\": \"tea\"}'",
      "  cmsc clock check --ntp ntp1 --peer app1:50051 --peer app2:50051",
      "  cmsc keygen --out cmsc.keys",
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

  private final long startNanos = System.nanoTime();
  private final InputStream stdin;

  private Main(InputStream stdin) {
    this.stdin = stdin;
  }

  /** The run that a subcommand is part of. */
  static Main of(CommandSpec subcommand) {
    return (Main) subcommand.root().userObject();
  }

  Duration elapsed() {
    return Duration.ofNanos(System.nanoTime() - startNanos);
  }

  InputStream stdin() {
    return stdin;
  }

  /** Runs a command, and exits with its code. */
  public static void main(String[] args) {
    // JSON is UTF-8 whatever the locale, and System.out would hide a closed pipe from us.
    PrintWriter out = new PrintWriter(new FileOutputStream(FileDescriptor.out), true, UTF_8);
    int code = commandLine(System.in).setOut(out).execute(args);
    out.flush();
    System.exit(code);
  }

  static CommandLine commandLine(InputStream stdin) {
    return new CommandLine(new Main(stdin))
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
