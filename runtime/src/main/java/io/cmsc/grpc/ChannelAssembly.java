package io.cmsc.grpc;

import io.grpc.ChannelCredentials;
import io.grpc.InternalManagedChannelBuilder;
import io.grpc.ManagedChannel;
import io.grpc.ManagedChannelBuilder;
import io.grpc.internal.GrpcUtil;
import io.grpc.internal.ManagedChannelImplBuilder;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Puts gRPC's channel machinery on a CMSC transport. The public builder is a face on this. */
public final class ChannelAssembly {
  private final ChannelConfig config = new ChannelConfig();
  private final ManagedChannelImplBuilder builder;

  /** The client of the channel being built. */
  private @Nullable CmscClient client;

  public ChannelAssembly(String target, ChannelCredentials channelCredentials) {
    Credentials credentials = Credentials.of(channelCredentials);
    config.keys = credentials.keys();
    builder =
        new ManagedChannelImplBuilder(
            target,
            channelCredentials,
            credentials.perCall(),
            this::client,
            null,
            null,
            // Given outright, so that it works even where a fat jar has lost the service files.
            target.startsWith(CmscResolverProvider.SCHEME + ":/")
                ? new CmscResolverProvider()
                : null);
    // An HTTP proxy cannot carry UDP.
    builder.proxyDetector(GrpcUtil.NOOP_PROXY_DETECTOR);
    // The first interceptor added is the innermost.
    InternalManagedChannelBuilder.interceptWithTarget(
        builder, unused -> new OutcomeInterceptor(client()));
  }

  /** The target for one host and port. */
  public static String target(String host, int port) {
    if (port < 1 || port > 65_535) {
      throw new IllegalArgumentException("A port must be from 1 to 65535, not " + port);
    }
    return CmscResolverProvider.SCHEME + "://" + GrpcUtil.authorityFromHostAndPort(host, port);
  }

  public ChannelConfig config() {
    return config;
  }

  public ManagedChannelBuilder<?> builder() {
    return builder;
  }

  private CmscClient client() {
    return Objects.requireNonNull(client);
  }

  public synchronized ManagedChannel build() {
    // Last, whatever was asked for: each of gRPC's retries and hedges would be a new call.
    builder.disableRetry();
    CmscClient opened;
    try {
      opened = CmscClient.open(config.copy(ChannelConfig.class));
    } catch (IOException e) {
      throw new UncheckedIOException(e.getMessage(), e);
    }
    client = opened;
    try {
      ManagedChannel channel = builder.build();
      opened.belongTo(channel);
      return channel;
    } catch (RuntimeException e) {
      opened.close();
      throw e;
    } finally {
      client = null;
    }
  }
}
