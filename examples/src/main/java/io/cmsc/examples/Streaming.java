package io.cmsc.examples;

import com.google.common.math.LongMath;
import io.cmsc.CmscChannelBuilder;
import io.cmsc.CmscServerBuilder;
import io.cmsc.stub.Sender;
import io.grpc.InsecureChannelCredentials;
import io.grpc.InsecureServerCredentials;
import io.grpc.ManagedChannel;
import io.grpc.Server;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;

/** An endless stream of replies, which the reader paces and then ends. */
public final class Streaming {
  private Streaming() {}

  private static void list(Start start, Sender<Prime> primes) {
    for (long n = Math.max(2, start.getFrom()); n < Long.MAX_VALUE; n++) {
      if (LongMath.isPrime(n)) {
        // Waits while the reader is behind, and throws once it has closed the stream.
        primes.send(Prime.newBuilder().setValue(n).build());
      }
    }
  }

  public static void main(String[] args) throws IOException {
    var address = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    Server server =
        CmscServerBuilder.forAddress(address, InsecureServerCredentials.create())
            .addService(PrimesCmsc.bind(Streaming::list))
            .build()
            .start();
    ManagedChannel channel =
        CmscChannelBuilder.forAddress(
                "127.0.0.1", server.getPort(), InsecureChannelCredentials.create())
            .build();
    Start start = Start.newBuilder().setFrom(100).build();
    try (var primes = PrimesCmsc.newBlockingClient(channel).list(start)) {
      for (Prime prime : primes) {
        if (prime.getValue() > 120) {
          break;
        }
        System.out.println(prime.getValue());
      }
    } finally {
      channel.shutdownNow();
      server.shutdownNow();
    }
  }
}
