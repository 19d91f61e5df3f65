package io.cmsc.codegen;

import com.google.protobuf.DescriptorProtos;
import com.google.protobuf.DescriptorProtos.Edition;
import com.google.protobuf.DescriptorProtos.FileDescriptorProto;
import com.google.protobuf.Descriptors.DescriptorValidationException;
import com.google.protobuf.Descriptors.FileDescriptor;
import com.google.protobuf.Descriptors.ServiceDescriptor;
import com.google.protobuf.ExtensionRegistry;
import com.google.protobuf.JavaFeaturesProto;
import com.google.protobuf.compiler.PluginProtos.CodeGeneratorRequest;
import com.google.protobuf.compiler.PluginProtos.CodeGeneratorResponse;
import com.google.protobuf.compiler.PluginProtos.CodeGeneratorResponse.Feature;
import com.palantir.javapoet.ClassName;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** Answers one request from protoc. */
final class Generator {
  private Generator() {}

  static CodeGeneratorRequest parse(InputStream in) throws IOException {
    // protobuf's class initializers fail if JavaFeaturesProto is the first of them to run.
    FileDescriptor unused = DescriptorProtos.getDescriptor();
    ExtensionRegistry extensions = ExtensionRegistry.newInstance();
    extensions.add(JavaFeaturesProto.java_);
    return CodeGeneratorRequest.parseFrom(in, extensions);
  }

  static CodeGeneratorResponse generate(CodeGeneratorRequest request) {
    CodeGeneratorResponse.Builder response =
        CodeGeneratorResponse.newBuilder()
            .setSupportedFeatures(
                Feature.FEATURE_PROTO3_OPTIONAL_VALUE | Feature.FEATURE_SUPPORTS_EDITIONS_VALUE)
            .setMinimumEdition(Edition.EDITION_PROTO2_VALUE)
            .setMaximumEdition(Edition.EDITION_2024_VALUE);
    if (!request.getParameter().isEmpty()) {
      return response
          .setError("protoc-gen-cmsc takes no options, but got: " + request.getParameter())
          .build();
    }
    Map<String, FileDescriptor> files = new HashMap<>();
    // protoc lists each file after its imports.
    for (FileDescriptorProto proto : request.getProtoFileList()) {
      FileDescriptor[] imports =
          proto.getDependencyList().stream()
              .map(files::get)
              .filter(Objects::nonNull)
              .toArray(FileDescriptor[]::new);
      try {
        files.put(proto.getName(), FileDescriptor.buildFrom(proto, imports));
      } catch (DescriptorValidationException e) {
        return response.setError(proto.getName() + ": " + e.getMessage()).build();
      }
    }
    List<String> errors = new ArrayList<>();
    for (String name : request.getFileToGenerateList()) {
      FileDescriptor file = Objects.requireNonNull(files.get(name), name);
      for (ServiceDescriptor service : file.getServices()) {
        try {
          response.addFile(write(service));
        } catch (BadInputException e) {
          errors.add(e.getMessage());
        }
      }
    }
    if (!errors.isEmpty()) {
      response.clearFile().setError(String.join("\n", errors));
    }
    return response.build();
  }

  private static CodeGeneratorResponse.File write(ServiceDescriptor descriptor)
      throws BadInputException {
    Service service = Service.of(descriptor);
    ClassName name = service.className();
    return CodeGeneratorResponse.File.newBuilder()
        .setName(name.canonicalName().replace('.', '/') + ".java")
        .setContent(new ServiceWriter(service).write())
        .build();
  }
}
