# Wraps a static binary. From the top of the checkout:
#
#   CGO_ENABLED=0 GOOS=linux go build -o cmd/objstore/objstore ./cmd/objstore
#   docker build -t objstore cmd/objstore
#   docker run -p 127.0.0.1:8080:8080 objstore --ephemeral
#   docker run -p 127.0.0.1:8080:8080 -v objstore:/data objstore --data /data
#
# The folders belong to root, so another user needs a mount at /data, or /tmp for --ephemeral.
FROM scratch
COPY objstore /objstore
# WORKDIR makes the folders, which scratch lacks. --ephemeral needs the first.
WORKDIR /tmp
WORKDIR /data
VOLUME /data
ENV OBJSTORE_LISTEN=:8080
EXPOSE 8080
HEALTHCHECK --interval=2s --timeout=5s --retries=5 CMD ["/objstore", "health"]
ENTRYPOINT ["/objstore"]
