package io.cmsc.examples;

import hello.GreeterCmsc;
import hello.Greeting;
import hello.Person;
import io.cmsc.CmscServerBuilder;
import io.grpc.Grpc;
import io.grpc.InsecureChannelCredentials;
import io.grpc.InsecureServerCredentials;
import io.grpc.ManagedChannel;
import io.grpc.Server;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;

/**
 * One service on CMSC and on HTTP/2 at once, for callers in other languages. Those callers get
 * gRPC's usual behaviour, without CMSC's promises.
 */
public final class TwoTransports {
  private TwoTransports() {}

  public static void main(String[] args) throws IOException {
    var service =
        GreeterCmsc.bind(
            person -> Greeting.newBuilder().setText("Hello, " + person.getName()).build());
    // One is UDP and the other TCP, so a fixed port number can serve both.
    var address = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    var plaintext = InsecureServerCredentials.create();
    Server cmsc = CmscServerBuilder.forAddress(address, plaintext).addService(service).build();
    Server http2 = NettyServerBuilder.forAddress(address, plaintext).addService(service).build();
    try {
      greet("cmsc://127.0.0.1:" + cmsc.start().getPort(), "CMSC");
      greet("dns:///127.0.0.1:" + http2.start().getPort(), "HTTP/2");
    } finally {
      cmsc.shutdownNow();
      http2.shutdownNow();
    }
  }

  /** The target alone chooses the transport. */
  private static void greet(String target, String name) {
    ManagedChannel channel =
        Grpc.newChannelBuilder(target, InsecureChannelCredentials.create()).build();
    try {
      Person person = Person.newBuilder().setName(name).build();
      System.out.println(GreeterCmsc.newBlockingClient(channel).greet(person).getText());
    } finally {
      channel.shutdownNow();
    }
  }
}
