package io.cmsc;

import com.google.errorprone.annotations.DoNotCall;
import io.cmsc.clocksync.BoundedClock;
import io.cmsc.grpc.ChannelAssembly;
import io.cmsc.grpc.GrpcVersion;
import io.grpc.ChannelCredentials;
import io.grpc.ForwardingChannelBuilder2;
import io.grpc.ManagedChannel;
import io.grpc.ManagedChannelBuilder;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

/**
 * Builds a gRPC channel over CMSC. A call on it runs at most once, with no set-up round trip, and
 * {@link CallOutcome#of} tells whether a failed one ran.
 *
 * <p>gRPC's retries and hedging are always off, whatever is asked of this builder or a service
 * config says, since each attempt would be a new call; see {@link #resend}. Its keep-alive settings
 * are accepted and have no effect.
 */
public final class CmscChannelBuilder extends ForwardingChannelBuilder2<CmscChannelBuilder> {
  private final ChannelAssembly assembly;

  private CmscChannelBuilder(ChannelAssembly assembly) {
    this.assembly = assembly;
  }

  /**
   * Calls a host, given by name or by IPv4 or IPv6 address.
   *
   * @param credentials from {@link CmscKeys}, or {@code InsecureChannelCredentials} for plaintext
   * @throws IllegalArgumentException for any other credentials, such as TLS
   */
  public static CmscChannelBuilder forAddress(
      String host, int port, ChannelCredentials credentials) {
    GrpcVersion.check();
    return forTarget(ChannelAssembly.target(host, port), credentials);
  }

  /** Calls a target: {@code host:port}, {@code cmsc://host:port}, or one of any gRPC resolver. */
  public static CmscChannelBuilder forTarget(String target, ChannelCredentials credentials) {
    GrpcVersion.check();
    return new CmscChannelBuilder(new ChannelAssembly(target, credentials));
  }

  /** Always throws, since plaintext must be an explicit choice. */
  @DoNotCall("Use forAddress(String, int, ChannelCredentials)")
  public static CmscChannelBuilder forAddress(String host, int port) {
    throw new UnsupportedOperationException(
        "Use CmscChannelBuilder.forAddress(host, port, credentials)");
  }

  /** Always throws, since plaintext must be an explicit choice. */
  @DoNotCall("Use forTarget(String, ChannelCredentials)")
  public static CmscChannelBuilder forTarget(String target) {
    throw new UnsupportedOperationException(
        "Use CmscChannelBuilder.forTarget(target, credentials)");
  }

  /**
   * Keeps the channel's id and epoch in a directory, made if need be, that is locked until the
   * channel terminates. Without one, each channel has a fresh random id.
   */
  public CmscChannelBuilder stateDirectory(Path directory) {
    assembly.config().stateDirectory(directory);
    return this;
  }

  /** Sets ε, the bound on the difference between this clock and a server's: 100 ms unless set. */
  public CmscChannelBuilder epsilon(Duration epsilon) {
    assembly.config().epsilon(epsilon);
    return this;
  }

  /**
   * Sets how long after its first transmission a call may still start, and how long each later
   * message of a request is retransmitted: 10 s unless set, from 1 ms to 10 minutes. It is not a
   * deadline: a call that has started may run for any time.
   */
  public CmscChannelBuilder lifetime(Duration lifetime) {
    assembly.config().lifetime(lifetime);
    return this;
  }

  /** Sets the clock, which is the host's unless set. The channel does not close it. */
  public CmscChannelBuilder clock(BoundedClock clock) {
    assembly.config().clock(clock);
    return this;
  }

  /** Sets how long a failed call's outcome is asked after: 30 s unless set, and at most an hour. */
  public CmscChannelBuilder settleWindow(Duration window) {
    assembly.config().settleWindow(window);
    return this;
  }

  /**
   * Sends a call with one request again, with back-off and within its deadline, where that is safe:
   * it was {@link CallOutcome#NOT_EXECUTED} with {@code UNAVAILABLE} or {@code RESOURCE_EXHAUSTED},
   * or it ended {@link CallOutcome#UNKNOWN} with {@code UNAVAILABLE} and its method has an {@code
   * idempotency_level}.
   *
   * @param maxAttempts how many in all, from 1, the default, to 100
   */
  public CmscChannelBuilder resend(int maxAttempts) {
    assembly.config().resend(maxAttempts);
    return this;
  }

  /**
   * Fails calls, unsent, while a server's clock is known to be more than ε from this one. Otherwise
   * the channel logs a warning and stamps new calls in that server's time.
   */
  public CmscChannelBuilder failOnSkew() {
    assembly.config().failOnSkew();
    return this;
  }

  /**
   * Says that every address this channel dials is its server's own or advertised one. A call that
   * another server answers then fails as {@link CallOutcome#UNKNOWN}, and is not aimed there.
   * Without this, an attacker who can divert traffic between two replicas that share a key can pose
   * as a translated address, and have both run one call.
   */
  public CmscChannelBuilder directOnly() {
    assembly.config().directOnly();
    return this;
  }

  /** Sets the largest UDP payload to send, from 512 to 16,384 bytes; 1,200 unless set. */
  public CmscChannelBuilder maxDatagramSize(int bytes) {
    assembly.config().maxDatagramSize(bytes);
    return this;
  }

  /**
   * Gives the channel a network thread that polls without sleeping, and so takes a whole core. A
   * blocking call that is the channel's only one polls in that thread's place, for up to 1 ms.
   */
  public CmscChannelBuilder busyPoll() {
    assembly.config().busyPoll();
    return this;
  }

  @Override
  public CmscChannelBuilder maxInboundMessageSize(int bytes) {
    assembly.config().maxInboundMessageSize(bytes);
    return this;
  }

  @Override
  public CmscChannelBuilder maxInboundMetadataSize(int bytes) {
    assembly.config().maxInboundMetadataSize(bytes);
    return this;
  }

  @Override
  public CmscChannelBuilder usePlaintext() {
    throw chosenByCredentials();
  }

  @Override
  public CmscChannelBuilder useTransportSecurity() {
    throw chosenByCredentials();
  }

  private static IllegalStateException chosenByCredentials() {
    return new IllegalStateException(
        "The credentials choose a CMSC channel's security: CmscKeys, or InsecureChannelCredentials");
  }

  @Override
  public CmscChannelBuilder keepAliveTime(long time, TimeUnit unit) {
    return this;
  }

  @Override
  public CmscChannelBuilder keepAliveTimeout(long time, TimeUnit unit) {
    return this;
  }

  @Override
  public CmscChannelBuilder keepAliveWithoutCalls(boolean enable) {
    return this;
  }

  @Override
  protected ManagedChannelBuilder<?> delegate() {
    return assembly.builder();
  }

  /**
   * Opens the channel's socket, and its state directory if it has one.
   *
   * @throws java.io.UncheckedIOException if the directory is locked, unwritable or damaged
   */
  @Override
  public ManagedChannel build() {
    return assembly.build();
  }
}
