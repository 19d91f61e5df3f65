package io.cmsc.benchmarks;

import io.cmsc.CmscChannelBuilder;
import io.cmsc.CmscKeys;
import io.cmsc.CmscServerBuilder;
import io.cmsc.benchmarks.Setup.Option;
import io.cmsc.benchmarks.Setup.Transport;
import io.cmsc.benchmarks.proto.BenchCmsc;
import io.cmsc.benchmarks.proto.Payload;
import io.cmsc.store.KeyFile;
import io.grpc.InsecureChannelCredentials;
import io.grpc.InsecureServerCredentials;
import io.grpc.ManagedChannel;
import io.grpc.ManagedChannelBuilder;
import io.grpc.Server;
import io.grpc.ServerBuilder;
import io.grpc.ServerServiceDefinition;
import io.grpc.netty.shaded.io.grpc.netty.GrpcSslContexts;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.netty.shaded.io.netty.handler.ssl.SslContext;
import io.grpc.netty.shaded.io.netty.handler.ssl.SslContextBuilder;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.ServerCalls;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import org.jspecify.annotations.Nullable;

/**
 * Builds the servers and channels under test. gRPC gets Netty's epoll transport, BoringSSL with an
 * elliptic-curve key, one TLS context for all channels, and no retry buffering. CMSC gets a state
 * directory.
 */
final class Stacks {
  private static final String PASSWORD = "benchmark";

  private final Path directory;
  private @Nullable CmscKeys keys;
  private @Nullable SslContext clientTls;

  Stacks(Path directory) {
    this.directory = directory;
  }

  private CmscKeys keys() throws IOException {
    if (keys == null) {
      keys = CmscKeys.load(directory.resolve("keys"));
    }
    return keys;
  }

  /** Makes the key file and the certificate. */
  static void prepare(Path directory) throws IOException, InterruptedException {
    KeyFile.generate(directory.resolve("keys"), "benchmark");
    Jvm.run(
        Path.of(System.getProperty("java.home"), "bin", "keytool").toString(),
        "-genkeypair",
        "-alias",
        "server",
        "-keyalg",
        "EC",
        "-dname",
        "CN=localhost",
        "-ext",
        "san=dns:localhost,ip:127.0.0.1",
        "-storepass",
        PASSWORD,
        "-keystore",
        directory.resolve("tls.p12").toString());
  }

  private KeyStore keyStore() throws IOException, GeneralSecurityException {
    return KeyStore.getInstance(directory.resolve("tls.p12").toFile(), PASSWORD.toCharArray());
  }

  /** Starts a server, which owns {@code relayPort} too unless that is 0. */
  Server server(Setup setup, int relayPort) throws IOException, GeneralSecurityException {
    InetAddress loopback = InetAddress.getLoopbackAddress();
    InetSocketAddress address = new InetSocketAddress(loopback, 0);
    ServerBuilder<?> builder;
    if (setup.transport() == Transport.CMSC) {
      CmscServerBuilder cmsc =
          CmscServerBuilder.forAddress(
                  address,
                  setup.has(Option.SECURE)
                      ? keys().serverCredentials()
                      : InsecureServerCredentials.create())
              .stateDirectory(directory.resolve("state-" + ProcessHandle.current().pid()));
      if (relayPort != 0) {
        cmsc.advertisedAddress(new InetSocketAddress(loopback, relayPort));
      }
      builder = setup.has(Option.BUSY_POLL) ? cmsc.busyPoll() : cmsc;
    } else {
      NettyServerBuilder netty = NettyServerBuilder.forAddress(address);
      if (setup.has(Option.SECURE)) {
        KeyStore store = keyStore();
        PrivateKey key = (PrivateKey) store.getKey("server", PASSWORD.toCharArray());
        X509Certificate certificate = (X509Certificate) store.getCertificate("server");
        netty.sslContext(
            GrpcSslContexts.configure(SslContextBuilder.forServer(key, certificate)).build());
      }
      builder = netty;
    }
    if (setup.has(Option.DIRECT)) {
      builder.directExecutor();
    }
    return builder.addService(service()).build().start();
  }

  ManagedChannel channel(Setup setup, int port) throws IOException, GeneralSecurityException {
    ManagedChannelBuilder<?> builder;
    if (setup.transport() == Transport.CMSC) {
      CmscChannelBuilder cmsc =
          CmscChannelBuilder.forAddress(
              "127.0.0.1",
              port,
              setup.has(Option.SECURE)
                  ? keys().channelCredentials()
                  : InsecureChannelCredentials.create());
      builder = setup.has(Option.BUSY_POLL) ? cmsc.busyPoll() : cmsc;
    } else {
      // By address, which like CMSC's literal needs no look-up.
      NettyChannelBuilder netty =
          NettyChannelBuilder.forAddress(
                  new InetSocketAddress(InetAddress.getLoopbackAddress(), port))
              .disableRetry();
      builder = setup.has(Option.SECURE) ? netty.sslContext(clientTls()) : netty.usePlaintext();
    }
    if (setup.has(Option.DIRECT)) {
      builder.directExecutor();
    }
    return builder.build();
  }

  private SslContext clientTls() throws IOException, GeneralSecurityException {
    if (clientTls == null) {
      X509Certificate certificate = (X509Certificate) keyStore().getCertificate("server");
      clientTls = GrpcSslContexts.forClient().trustManager(certificate).build();
    }
    return clientTls;
  }

  /** The service as gRPC's own generated code would bind it, on both transports. */
  private static ServerServiceDefinition service() {
    return ServerServiceDefinition.builder(BenchCmsc.getServiceDescriptor())
        .addMethod(BenchCmsc.getEchoMethod(), ServerCalls.asyncUnaryCall(Stacks::echo))
        .addMethod(
            BenchCmsc.getRepeatMethod(), ServerCalls.asyncServerStreamingCall(Stacks::repeat))
        .build();
  }

  private static void echo(Payload request, StreamObserver<Payload> replies) {
    replies.onNext(request);
    replies.onCompleted();
  }

  private static void repeat(Payload request, StreamObserver<Payload> observer) {
    ServerCallStreamObserver<Payload> replies = (ServerCallStreamObserver<Payload>) observer;
    replies.setOnReadyThreshold(1 << 20);
    replies.setOnCancelHandler(() -> {});
    replies.setOnReadyHandler(
        () -> {
          while (replies.isReady()) {
            replies.onNext(request);
          }
        });
  }
}
