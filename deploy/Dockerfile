# `deploy/image` builds this, from a binary and the few files that it needs. No image is pulled.
FROM scratch
COPY root/ /
COPY --chown=65532:65532 writable/ /
USER 65532:65532
WORKDIR /var/lib/rollcall
EXPOSE 7420 7421
ENTRYPOINT ["/usr/bin/rollcall"]
CMD ["--help"]
