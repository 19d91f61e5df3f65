package io.cmsc.cli;

import com.google.gson.JsonObject;
import io.cmsc.proto.stats.v1.Clock;
import io.cmsc.proto.stats.v1.Counter;
import io.cmsc.proto.stats.v1.GetReply;
import io.cmsc.proto.stats.v1.GetRequest;
import io.grpc.MethodDescriptor;
import io.grpc.protobuf.ProtoUtils;
import java.io.IOException;
import java.io.PrintWriter;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "stats",
    abbreviateSynopsis = true,
    description = {
      "Shows a running server's counters and clock.",
      "The server must have been built with statsService()."
    },
    sortOptions = false,
    footerHeading = "%nExamples:%n",
    footer = {"  cmsc stats localhost:50051", "  cmsc stats app1:50051 --keys cmsc.keys --json"})
final class StatsCommand implements Callable<Integer> {
  @Spec CommandSpec spec = CommandSpec.create();

  @Parameters(
      paramLabel = "HOST:PORT",
      converter = Addresses.Server.class,
      description = "The server.")
  InetSocketAddress server = new InetSocketAddress(0);

  @Option(names = "--json", description = "Print one JSON object.")
  boolean json;

  @Mixin ConnectionOptions options = new ConnectionOptions();

  @Override
  public Integer call() throws IOException {
    GetReply stats = fetch();
    PrintWriter out = spec.commandLine().getOut();
    out.print(json ? json(stats) + "\n" : text(stats));
    out.flush();
    return 0;
  }

  private GetReply fetch() throws IOException {
    GetRequest request = GetRequest.getDefaultInstance();
    MethodDescriptor<GetRequest, GetReply> get =
        MethodDescriptor.newBuilder(
                ProtoUtils.marshaller(request),
                ProtoUtils.marshaller(GetReply.getDefaultInstance()))
            .setFullMethodName("cmsc.stats.v1.Stats/Get")
            .setType(MethodDescriptor.MethodType.UNARY)
            .build();
    try (Connection connection = options.open(server)) {
      return connection.lookUp("statistics", get, request);
    } catch (Connection.LookUpException e) {
      if (e.isUnimplemented()) {
        throw new IOException(
            Addresses.name(server)
                + " does not serve its statistics: build it with CmscServerBuilder.statsService()",
            e);
      }
      throw e;
    }
  }

  private static String json(GetReply stats) {
    JsonObject clock = new JsonObject();
    clock.addProperty("time", time(stats.getClock()));
    clock.addProperty("status", stats.getClock().getStatus());
    if (stats.getClock().hasBoundNanos()) {
      clock.addProperty("bound_ms", Durations.millis(bound(stats.getClock())));
    }
    JsonObject counters = new JsonObject();
    stats.getCountersList().forEach(each -> counters.addProperty(each.getName(), each.getValue()));
    JsonObject json = new JsonObject();
    json.add("clock", clock);
    json.addProperty("epsilon_ms", Durations.millis(Duration.ofNanos(stats.getEpsilonNanos())));
    json.add("counters", counters);
    return Text.printableJson(json.toString());
  }

  private static String text(GetReply stats) {
    List<List<String>> rows = new ArrayList<>();
    rows.add(List.of("COUNTER", "VALUE", ""));
    for (Counter each : stats.getCountersList()) {
      rows.add(List.of(each.getName(), Long.toString(each.getValue()), each.getDescription()));
    }
    Clock clock = stats.getClock();
    return "Clock:    %s, %s%s\nEpsilon:  %s\n\n%s"
        .formatted(
            time(clock),
            Text.printable(clock.getStatus()),
            clock.hasBoundNanos() ? ", give or take " + Durations.measured(bound(clock)) : "",
            Durations.exact(Duration.ofNanos(stats.getEpsilonNanos())),
            Text.table(rows));
  }

  private static String time(Clock clock) {
    return Instant.ofEpochSecond(0, clock.getTimeNanos()).toString();
  }

  private static Duration bound(Clock clock) {
    return Duration.ofNanos(clock.getBoundNanos());
  }
}
