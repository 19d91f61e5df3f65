package io.cmsc.cli;

import com.google.protobuf.DescriptorProtos.DescriptorProto;
import com.google.protobuf.DescriptorProtos.FileDescriptorProto;
import com.google.protobuf.DescriptorProtos.FileDescriptorSet;
import com.google.protobuf.InvalidProtocolBufferException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Descriptors from the files that {@code protoc --descriptor_set_out} writes. */
final class DescriptorSets implements ProtoSource {
  private static final String HOW = "protoc --include_imports --descriptor_set_out=FILE";

  private final Map<String, FileDescriptorProto> files = new LinkedHashMap<>();

  DescriptorSets(List<Path> paths) throws IOException {
    for (Path path : paths) {
      for (FileDescriptorProto file : read(path)) {
        files.putIfAbsent(file.getName(), file);
      }
    }
  }

  private static List<FileDescriptorProto> read(Path path) throws IOException {
    byte[] bytes;
    try (InputStream in = UserFiles.open(path)) {
      bytes = in.readNBytes(Schema.MAX_BYTES + 1);
    }
    if (bytes.length > Schema.MAX_BYTES) {
      throw new IOException(path + " is over the limit of " + Schema.MAX_BYTES + " bytes");
    }
    String wrong = path + " is not a descriptor set. Make one from .proto files with " + HOW;
    try {
      List<FileDescriptorProto> set =
          FileDescriptorSet.parseFrom(bytes, Schema.OPTIONS).getFileList();
      if (set.isEmpty() || !set.stream().allMatch(FileDescriptorProto::hasName)) {
        throw new IOException(wrong);
      }
      return set;
    } catch (InvalidProtocolBufferException e) {
      throw new IOException(wrong, e);
    }
  }

  @Override
  public String name() {
    return "the descriptor set";
  }

  @Override
  public String remedy() {
    return "make the set with " + HOW;
  }

  @Override
  public List<String> services() {
    List<String> services = new ArrayList<>();
    for (FileDescriptorProto file : files.values()) {
      file.getServiceList().forEach(service -> services.add(prefix(file) + service.getName()));
    }
    return services;
  }

  @Override
  public List<FileDescriptorProto> withSymbol(String symbol) {
    return files.values().stream()
        .filter(
            file -> outermostNames(file).anyMatch(name -> (symbol + ".").startsWith(name + ".")))
        .toList();
  }

  @Override
  public List<FileDescriptorProto> withName(String file) {
    return Stream.ofNullable(files.get(file)).toList();
  }

  private static Stream<String> outermostNames(FileDescriptorProto file) {
    return Stream.of(
            file.getMessageTypeList().stream().map(DescriptorProto::getName),
            file.getEnumTypeList().stream().map(each -> each.getName()),
            file.getServiceList().stream().map(each -> each.getName()),
            file.getExtensionList().stream().map(each -> each.getName()))
        .flatMap(names -> names.map(name -> prefix(file) + name));
  }

  private static String prefix(FileDescriptorProto file) {
    return file.getPackage().isEmpty() ? "" : file.getPackage() + ".";
  }
}
