package io.cmsc.grpc;

import io.grpc.Server;
import io.grpc.ServerBuilder;
import io.grpc.ServerCredentials;
import io.grpc.internal.ServerImplBuilder;
import java.net.InetSocketAddress;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Puts gRPC's server machinery on a CMSC transport. The public builder is a face on this. */
public final class ServerAssembly {
  private final ServerConfig config;
  private final ServerImplBuilder builder;

  /** The transport of the server being built. */
  private @Nullable Listening listening;

  public ServerAssembly(InetSocketAddress address, ServerCredentials credentials) {
    config = new ServerConfig(Objects.requireNonNull(address, "address"));
    config.keys = Credentials.of(credentials).keys();
    builder =
        new ServerImplBuilder(
            (tracers, metrics) -> {
              listening = new Listening(config.copy(ServerConfig.class), tracers);
              return listening;
            });
  }

  public ServerConfig config() {
    return config;
  }

  public ServerBuilder<?> builder() {
    return builder;
  }

  public synchronized Server build() {
    if (config.shared && !config.advertised.isEmpty()) {
      throw new IllegalStateException(
          "A server with sharedAddress() owns no address, so it cannot have an advertisedAddress");
    }
    // The last interceptor added is the outermost.
    builder.intercept(new StartGate());
    // There is no handshake, and this spares each new client a timer.
    builder.handshakeTimeout(Long.MAX_VALUE, TimeUnit.MILLISECONDS);
    Server server = builder.build();
    return new CmscServer(server, Objects.requireNonNull(listening));
  }
}
