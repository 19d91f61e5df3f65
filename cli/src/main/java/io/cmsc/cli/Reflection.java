package io.cmsc.cli;

import com.google.protobuf.ByteString;
import com.google.protobuf.DescriptorProtos.FileDescriptorProto;
import com.google.protobuf.InvalidProtocolBufferException;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.grpc.reflection.v1.ServerReflectionGrpc;
import io.grpc.reflection.v1.ServerReflectionRequest;
import io.grpc.reflection.v1.ServerReflectionResponse;
import io.grpc.reflection.v1.ServiceResponse;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/**
 * Descriptors from a server's reflection service: v1, or else v1alpha, whose bytes are the same.
 */
final class Reflection implements ProtoSource {
  private static final List<String> VERSIONS = List.of("v1", "v1alpha");

  private final Connection connection;
  private int version;

  Reflection(Connection connection) {
    this.connection = connection;
  }

  @Override
  public String name() {
    return connection.name();
  }

  @Override
  public String remedy() {
    return "give --descriptor-set";
  }

  @Override
  public List<String> services() throws IOException {
    return ask(ServerReflectionRequest.newBuilder().setListServices(""))
        .getListServicesResponse()
        .getServiceList()
        .stream()
        .map(ServiceResponse::getName)
        .toList();
  }

  @Override
  public List<FileDescriptorProto> withSymbol(String symbol) throws IOException {
    return files(ask(ServerReflectionRequest.newBuilder().setFileContainingSymbol(symbol)));
  }

  @Override
  public List<FileDescriptorProto> withName(String file) throws IOException {
    return files(ask(ServerReflectionRequest.newBuilder().setFileByFilename(file)));
  }

  private List<FileDescriptorProto> files(ServerReflectionResponse reply) throws IOException {
    List<FileDescriptorProto> files = new ArrayList<>();
    for (ByteString bytes : reply.getFileDescriptorResponse().getFileDescriptorProtoList()) {
      try {
        files.add(FileDescriptorProto.parseFrom(bytes, Schema.OPTIONS));
      } catch (InvalidProtocolBufferException e) {
        throw new IOException(name() + " sent a malformed descriptor: " + e.getMessage(), e);
      }
    }
    return files;
  }

  /** A question is a call of its own, and so one round trip. "Not found" is an empty answer. */
  private ServerReflectionResponse ask(ServerReflectionRequest.Builder request) throws IOException {
    for (; version < VERSIONS.size(); version++) {
      ServerReflectionResponse reply;
      try {
        reply = connection.lookUp("descriptors", method(VERSIONS.get(version)), request.build());
      } catch (Connection.LookUpException e) {
        if (e.isUnimplemented()) {
          continue;
        }
        throw e;
      }
      Status status = Status.fromCodeValue(reply.getErrorResponse().getErrorCode());
      if (reply.hasErrorResponse() && status.getCode() != Status.Code.NOT_FOUND) {
        throw new Connection.LookUpException(
            "descriptors from " + name(),
            status.withDescription(reply.getErrorResponse().getErrorMessage()));
      }
      return reply;
    }
    throw new IOException(
        name()
            + " has no reflection service: add ProtoReflectionServiceV1.newInstance() to the"
            + " server, or give --descriptor-set");
  }

  private static MethodDescriptor<ServerReflectionRequest, ServerReflectionResponse> method(
      String version) {
    return ServerReflectionGrpc.getServerReflectionInfoMethod().toBuilder()
        .setFullMethodName("grpc.reflection." + version + ".ServerReflection/ServerReflectionInfo")
        .setType(MethodDescriptor.MethodType.UNARY)
        .build();
  }
}
