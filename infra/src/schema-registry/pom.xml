<?xml version="1.0" encoding="UTF-8"?>
<!-- Names Apicurio's registry, which serves Confluent's API, and its serializers for Java's Kafka clients. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>earmark</groupId>
  <artifactId>local-schema-registry</artifactId>
  <version>1</version>
  <packaging>pom</packaging>
  <properties>
    <apicurio.version>2.3.1.Final</apicurio.version>
  </properties>
  <dependencies>
    <dependency>
      <groupId>io.apicurio</groupId>
      <artifactId>apicurio-registry-app</artifactId>
      <version>${apicurio.version}</version>
      <type>tar.gz</type>
      <classifier>all</classifier>
      <exclusions>
        <exclusion>
          <groupId>*</groupId>
          <artifactId>*</artifactId>
        </exclusion>
      </exclusions>
    </dependency>
    <dependency>
      <groupId>io.apicurio</groupId>
      <artifactId>apicurio-registry-serdes-avro-serde</artifactId>
      <version>${apicurio.version}</version>
    </dependency>
  </dependencies>
</project>
