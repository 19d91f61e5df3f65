package io.cmsc.grpc;

import static com.google.common.base.Preconditions.checkArgument;

import com.google.common.collect.ImmutableList;
import io.cmsc.protocol.Limits;
import java.net.InetSocketAddress;
import java.time.Duration;

/** A server's settings. */
public final class ServerConfig extends Config {
  final InetSocketAddress address;
  ImmutableList<InetSocketAddress> advertised = ImmutableList.of();
  boolean shared;
  Limits limits = Limits.ofMemory(Runtime.getRuntime().maxMemory() / 3);

  ServerConfig(InetSocketAddress address) {
    this.address = address;
  }

  public void advertisedAddress(InetSocketAddress address) {
    checkArgument(
        !address.isUnresolved()
            && !address.getAddress().isAnyLocalAddress()
            && address.getPort() != 0,
        "An advertised address must be a resolved host and a port, as clients dial them, not %s",
        address);
    advertised = ImmutableList.<InetSocketAddress>builder().addAll(advertised).add(address).build();
  }

  public void sharedAddress() {
    shared = true;
  }

  public void maxMemory(long bytes) {
    checkArgument(
        bytes >= Limits.MIN_MEMORY_BYTES,
        "maxMemory must be at least %s bytes, not %s",
        Limits.MIN_MEMORY_BYTES,
        bytes);
    limits = new Limits(bytes, limits.calls(), limits.callsPerClient(), limits.lifetimeNanos());
  }

  public void maxConcurrentCalls(int calls) {
    checkArgument(calls > 0, "maxConcurrentCalls must be positive, not %s", calls);
    limits =
        new Limits(limits.memoryBytes(), calls, limits.callsPerClient(), limits.lifetimeNanos());
  }

  public void maxConcurrentCallsPerClient(int calls) {
    checkArgument(calls > 0, "maxConcurrentCallsPerClient must be positive, not %s", calls);
    limits = new Limits(limits.memoryBytes(), limits.calls(), calls, limits.lifetimeNanos());
  }

  public void maxLifetime(Duration lifetime) {
    long nanos = lifetimeNanos("maxLifetime", lifetime);
    limits = new Limits(limits.memoryBytes(), limits.calls(), limits.callsPerClient(), nanos);
  }
}
