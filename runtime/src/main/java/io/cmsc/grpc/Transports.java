package io.cmsc.grpc;

import com.google.common.util.concurrent.Futures;
import com.google.common.util.concurrent.ListenableFuture;
import io.cmsc.udp.Driver;
import io.grpc.Attributes;
import io.grpc.Grpc;
import io.grpc.InternalChannelz.SocketOptions;
import io.grpc.InternalChannelz.SocketStats;
import io.grpc.SecurityLevel;
import io.grpc.internal.GrpcAttributes;
import io.grpc.internal.TransportTracer;
import java.net.SocketAddress;

/** How both kinds of transport describe themselves to gRPC. */
final class Transports {
  private Transports() {}

  static Attributes.Builder attributes(SocketAddress local, SocketAddress remote, boolean sealed) {
    return Attributes.newBuilder()
        .set(Grpc.TRANSPORT_ATTR_LOCAL_ADDR, local)
        .set(Grpc.TRANSPORT_ATTR_REMOTE_ADDR, remote)
        .set(
            GrpcAttributes.ATTR_SECURITY_LEVEL,
            sealed ? SecurityLevel.PRIVACY_AND_INTEGRITY : SecurityLevel.NONE);
  }

  /** Its own clock would be read three times for each call. */
  static TransportTracer tracer(Driver<?> driver) {
    return new TransportTracer.Factory(driver::roughNanos).create();
  }

  static ListenableFuture<SocketStats> stats(
      TransportTracer tracer, SocketAddress local, SocketAddress remote) {
    return Futures.immediateFuture(
        new SocketStats(
            tracer.getStats(), local, remote, new SocketOptions.Builder().build(), null));
  }
}
