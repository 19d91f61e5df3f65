package io.cmsc;

import io.cmsc.clocksync.ClockReading;
import io.cmsc.proto.stats.v1.Clock;
import io.cmsc.proto.stats.v1.GetReply;
import io.cmsc.proto.stats.v1.GetRequest;
import io.cmsc.proto.stats.v1.StatsProto;
import io.cmsc.protocol.Counter;
import io.grpc.BindableService;
import io.grpc.MethodDescriptor;
import io.grpc.Server;
import io.grpc.ServerServiceDefinition;
import io.grpc.ServiceDescriptor;
import io.grpc.protobuf.ProtoFileDescriptorSupplier;
import io.grpc.protobuf.ProtoUtils;
import io.grpc.stub.ServerCalls;
import java.time.Duration;
import java.time.Instant;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Serves one server's {@link CmscStats} as {@code cmsc.stats.v1.Stats}. */
final class StatsService implements BindableService {
  private static final String NAME = "cmsc.stats.v1.Stats";

  static final MethodDescriptor<GetRequest, GetReply> GET =
      MethodDescriptor.newBuilder(
              ProtoUtils.marshaller(GetRequest.getDefaultInstance()),
              ProtoUtils.marshaller(GetReply.getDefaultInstance()))
          .setFullMethodName(NAME + "/Get")
          .setType(MethodDescriptor.MethodType.UNARY)
          .setSafe(true)
          .build();

  private volatile @Nullable Server server;

  /** A service exists before its server does. This must be called before that server starts. */
  void reportOn(Server built) {
    server = built;
  }

  @Override
  public ServerServiceDefinition bindService() {
    ProtoFileDescriptorSupplier schema = StatsProto::getDescriptor;
    return ServerServiceDefinition.builder(
            ServiceDescriptor.newBuilder(NAME).setSchemaDescriptor(schema).addMethod(GET).build())
        .addMethod(
            GET,
            ServerCalls.asyncUnaryCall(
                (request, replies) -> {
                  replies.onNext(reply(CmscStats.of(Objects.requireNonNull(server))));
                  replies.onCompleted();
                }))
        .build();
  }

  private static GetReply reply(CmscStats stats) {
    ClockReading reading = stats.clock();
    Clock.Builder clock =
        Clock.newBuilder()
            .setTimeNanos(Duration.between(Instant.EPOCH, reading.time()).toNanos())
            .setStatus(reading.status().name().toLowerCase(Locale.ROOT));
    reading.bound().ifPresent(bound -> clock.setBoundNanos(bound.toNanos()));
    GetReply.Builder reply =
        GetReply.newBuilder().setClock(clock).setEpsilonNanos(stats.epsilon().toNanos());
    Map<String, Long> values = stats.counters();
    for (Counter counter : Counter.values()) {
      reply
          .addCountersBuilder()
          .setName(counter.key())
          .setValue(Objects.requireNonNull(values.get(counter.key())))
          .setGauge(counter.isGauge())
          .setDescription(counter.description());
    }
    return reply.build();
  }
}
