package io.cmsc.cli;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import com.google.protobuf.ByteString;
import com.google.protobuf.Descriptors.MethodDescriptor;
import io.cmsc.CallOutcome;
import io.cmsc.CmscCallOptions;
import io.cmsc.CmscChannelBuilder;
import io.cmsc.Settlement;
import io.cmsc.proto.CallDefaults;
import io.cmsc.proto.CmscOptions;
import io.grpc.CallOptions;
import io.grpc.Status;
import java.io.IOException;
import java.io.PrintWriter;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;
import picocli.CommandLine.TypeConversionException;

@Command(
    name = "call",
    abbreviateSynopsis = true,
    description = {
      "Calls a method, at most once, with JSON in and out.",
      "A stream is JSON values, one after another. Replies go to standard output, and a failure's status and outcome to standard error."
    },
    sortOptions = false,
    exitCodeListHeading = "%nExit codes:%n",
    exitCodeList = {
      "0:The call succeeded.",
      "3:Bad usage or input. The call was not sent.",
      "4:COMPLETED: the server answered with an error.",
      "5:NOT_EXECUTED: it has not run and never will, so it is safe to repeat.",
      "6:UNKNOWN: it ran once or not at all."
    },
    footerHeading = "%nExamples:%n",
    footer = {
      "  cmsc call localhost:50051 shop.Orders/Place -d '{\"item\": \"tea\"}'",
      "  cmsc call app1:50051 shop.Orders/Place -d @order.json --keys cmsc.keys \\",
      "      -H 'tenant: acme' --deadline 2s --settle 30s",
      "  cmsc call localhost:50051 shop.Orders/Import -d - < orders.jsonl"
    })
final class CallCommand implements Callable<Integer> {
  // Not 1 or 2, with which Java and shells report failures of their own.
  private static final int COMPLETED = 4;
  private static final int NOT_EXECUTED = 5;
  private static final int UNKNOWN = 6;

  @Spec CommandSpec spec = CommandSpec.create();

  @Parameters(
      index = "0",
      paramLabel = "HOST:PORT",
      converter = Addresses.Server.class,
      description = "The server.")
  InetSocketAddress server = new InetSocketAddress(0);

  @Parameters(index = "1", paramLabel = "METHOD", description = "As in pkg.Service/Method.")
  String methodName = "";

  @Option(
      names = {"-d", "--data"},
      paramLabel = "JSON",
      description = "The request: JSON, or @FILE, or - for standard input. Default: an empty one.")
  @Nullable String data;

  @Option(
      names = "--deadline",
      paramLabel = "DURATION",
      description =
          "How long to wait for the whole call. Default: the method's option, or no limit.")
  @Nullable Duration deadline;

  @Option(
      names = "--lifetime",
      paramLabel = "DURATION",
      description = "How long the call may take to start. Default: the method's option, or 10s.")
  @Nullable Duration lifetime;

  @Option(
      names = "--settle",
      paramLabel = "DURATION",
      description = "After an unknown outcome, go on asking the server for this long.")
  Duration settle = Duration.ZERO;

  @Option(names = "--compact", description = "Print each reply on one line.")
  boolean compact;

  @Option(
      names = "--emit-defaults",
      description = "Also print fields that have their default value.")
  boolean emitDefaults;

  @Option(
      names = {"-v", "--verbose"},
      description = "Show the server's headers and trailers on standard error.")
  boolean verbose;

  @Mixin SchemaOptions options = new SchemaOptions();

  @Override
  public Integer call() throws IOException {
    if (deadline != null && deadline.isZero()) {
      throw new ParameterException(spec.commandLine(), "--deadline must be above zero");
    }
    try (Connection connection = options.connection.open(server, this::configure)) {
      return call(connection);
    } catch (Connection.LookUpException e) {
      return report(String.valueOf(e.getMessage()), CallOutcome.NOT_EXECUTED, "it was not sent");
    }
  }

  private void configure(CmscChannelBuilder builder) {
    if (lifetime != null) {
      builder.lifetime(lifetime);
    }
    if (!settle.isZero()) {
      builder.settleWindow(settle);
    }
  }

  private int call(Connection connection) throws IOException {
    Schema schema = options.schema(connection);
    MethodDescriptor method = schema.method(methodName);
    Messages messages = new Messages(schema, method, compact, emitDefaults);
    Supplier<CallOptions> callOptions = callOptions(method);
    Requests requests = Requests.of(data, Main.of(spec).stdin(), method, messages);
    CallPrinter printer =
        new CallPrinter(
            messages, spec.commandLine().getOut(), spec.commandLine().getErr(), verbose);
    try {
      Status status =
          connection.explain(
              Exchange.run(connection.channel(), method, callOptions, requests, printer));
      if (status.isOk()) {
        return succeeded();
      }
      CallOutcome outcome = CallOutcome.of(status.asRuntimeException());
      return outcome == CallOutcome.UNKNOWN && !settle.isZero()
          ? settle(status, printer)
          : report(status, outcome);
    } catch (RuntimeException e) {
      // The usual code for a fault of ours would claim that nothing was sent.
      e.printStackTrace(spec.commandLine().getErr());
      return report(Status.INTERNAL.withDescription(e.toString()), CallOutcome.UNKNOWN);
    }
  }

  /** The options in the .proto file count as they do for a generated client. */
  private Supplier<CallOptions> callOptions(MethodDescriptor method) throws IOException {
    CallDefaults defaults =
        method.getService().getOptions().getExtension(CmscOptions.service).toBuilder()
            .mergeFrom(method.getOptions().getExtension(CmscOptions.method))
            .build();
    try {
      Duration limit =
          deadline == null && defaults.hasDeadline()
              ? Durations.parse(defaults.getDeadline())
              : deadline;
      CallOptions base =
          lifetime == null && defaults.hasLifetime()
              ? CallOptions.DEFAULT.withOption(
                  CmscCallOptions.LIFETIME, Durations.parse(defaults.getLifetime()))
              : CallOptions.DEFAULT;
      return () -> limit == null ? base : base.withDeadlineAfter(limit);
    } catch (TypeConversionException e) {
      throw new IOException(
          "a cmsc option of %s is wrong: %s. Give --deadline and --lifetime in its place"
              .formatted(ProtoText.path(method), e.getMessage()),
          e);
    }
  }

  private int settle(Status status, CallPrinter printer) {
    Settlement<ByteString> settlement =
        Settlement.of(status.asRuntimeException(), ByteString.class)
            .completeOnTimeout(
                new Settlement.Unsettled<>("the server did not say in time"),
                settle.toNanos(),
                NANOSECONDS)
            .join();
    if (settlement instanceof Settlement.Replied<ByteString> replied) {
      printer.reply(replied.reply());
      warn("the reply came after the call had failed with " + Connection.describe(status));
      return succeeded();
    }
    if (settlement instanceof Settlement.Failed<ByteString> failed) {
      return report(failed.error().getStatus(), CallOutcome.COMPLETED);
    }
    if (settlement instanceof Settlement.NeverRan) {
      return report(status, CallOutcome.NOT_EXECUTED);
    }
    return report(
        Connection.describe(status),
        CallOutcome.UNKNOWN,
        settlement instanceof Settlement.Unsettled<ByteString> unsettled
            ? "it ran once or not at all; " + unsettled.reason()
            : "it started, and no reply is to be had");
  }

  private int succeeded() {
    if (spec.commandLine().getOut().checkError()) {
      return report(
          "cannot write the reply to standard output", CallOutcome.COMPLETED, "the call succeeded");
    }
    return 0;
  }

  private int report(Status status, CallOutcome outcome) {
    return report(
        Connection.describe(status),
        outcome,
        switch (outcome) {
          case COMPLETED -> "this is the server's own answer";
          case NOT_EXECUTED -> "it has not run and never will, so it is safe to repeat";
          case UNKNOWN -> "it ran once or not at all";
        });
  }

  private int report(String failure, CallOutcome outcome, String meaning) {
    PrintWriter err = spec.commandLine().getErr();
    err.println("cmsc: " + Text.printable(failure));
    err.println("Outcome: " + outcome + " (" + Text.printable(meaning) + ")");
    err.flush();
    return switch (outcome) {
      case COMPLETED -> COMPLETED;
      case NOT_EXECUTED -> NOT_EXECUTED;
      case UNKNOWN -> UNKNOWN;
    };
  }

  private void warn(String message) {
    spec.commandLine().getErr().println("cmsc: warning: " + Text.printable(message));
    spec.commandLine().getErr().flush();
  }
}
