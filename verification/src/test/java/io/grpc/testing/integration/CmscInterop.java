package io.grpc.testing.integration;

import io.cmsc.CmscChannelBuilder;
import io.cmsc.CmscServerBuilder;
import io.cmsc.testing.Faults;
import io.cmsc.testing.FaultyLink;
import io.grpc.ChannelCredentials;
import io.grpc.InsecureChannelCredentials;
import io.grpc.InsecureServerCredentials;
import io.grpc.ServerBuilder;
import io.grpc.ServerCredentials;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import org.junit.After;
import org.junit.runners.Parameterized;

/** gRPC's own interop suite over CMSC. It is in gRPC's package to learn the server's address. */
public abstract class CmscInterop extends AbstractInteropTest {
  private static final String OFFLOAD = "io.cmsc.offload";

  /** Whether sockets move trains of datagrams, where the system can. */
  @Parameterized.Parameter public String offload;

  private FaultyLink link;

  @Parameterized.Parameters(name = "offload {0}")
  public static List<String> offloads() {
    return List.of("never", "always");
  }

  /** The faults of a link between client and server, or null for no link. */
  Faults faults() {
    return null;
  }

  ServerCredentials serverCredentials() {
    return InsecureServerCredentials.create();
  }

  ChannelCredentials channelCredentials() {
    return InsecureChannelCredentials.create();
  }

  @Override
  protected ServerBuilder<?> getServerBuilder() {
    System.setProperty(OFFLOAD, offload);
    CmscServerBuilder builder =
        CmscServerBuilder.forAddress(
                new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), serverCredentials())
            // Short, since each test's server takes three times this to start.
            .epsilon(Duration.ofMillis(5))
            .maxInboundMessageSize(MAX_MESSAGE_SIZE);
    if (faults() != null) {
      try {
        link = FaultyLink.open(1);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
      link.setFaults(faults());
      builder.advertisedAddress(link.address());
    }
    return builder;
  }

  @Override
  protected CmscChannelBuilder createChannelBuilder() {
    InetSocketAddress address = (InetSocketAddress) getListenAddress();
    if (link != null) {
      link.forwardTo(address);
      address = link.address();
    }
    return CmscChannelBuilder.forAddress("127.0.0.1", address.getPort(), channelCredentials())
        .maxInboundMessageSize(MAX_MESSAGE_SIZE);
  }

  @Override
  protected boolean metricsExpected() {
    return false;
  }

  @After
  public void cleanUp() {
    System.clearProperty(OFFLOAD);
    if (link != null) {
      link.close();
    }
  }
}
