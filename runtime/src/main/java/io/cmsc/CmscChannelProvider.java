package io.cmsc;

import io.cmsc.grpc.CmscResolverProvider;
import io.grpc.ChannelCredentials;
import io.grpc.Internal;
import io.grpc.ManagedChannelBuilder;
import io.grpc.ManagedChannelProvider;
import java.net.SocketAddress;
import java.util.Collection;

/**
 * Internal: lets {@code Grpc.newChannelBuilder} take {@code cmsc://} targets, and no others. It is
 * public only for the service loader.
 */
@Internal
public final class CmscChannelProvider extends ManagedChannelProvider {
  @Override
  protected boolean isAvailable() {
    return true;
  }

  @Override
  protected int priority() {
    return CmscResolverProvider.PRIORITY;
  }

  @Override
  protected ManagedChannelBuilder<?> builderForAddress(String name, int port) {
    throw noOrdinaryTransport();
  }

  @Override
  protected ManagedChannelBuilder<?> builderForTarget(String target) {
    throw noOrdinaryTransport();
  }

  /** Those are reached only if no other provider is there, and must not quietly become CMSC. */
  private static ProviderNotFoundException noOrdinaryTransport() {
    return new ProviderNotFoundException(
        "No HTTP/2 transport is on the class path. Add grpc-netty, or use CmscChannelBuilder.");
  }

  @Override
  protected NewChannelBuilderResult newChannelBuilder(
      String target, ChannelCredentials credentials) {
    if (!target.startsWith("cmsc:")) {
      return NewChannelBuilderResult.error("takes only cmsc:// targets");
    }
    try {
      return NewChannelBuilderResult.channelBuilder(
          CmscChannelBuilder.forTarget(target, credentials));
    } catch (IllegalArgumentException e) {
      return NewChannelBuilderResult.error(String.valueOf(e.getMessage()));
    }
  }

  @Override
  protected Collection<Class<? extends SocketAddress>> getSupportedSocketAddressTypes() {
    return new CmscResolverProvider().getProducedSocketAddressTypes();
  }
}
