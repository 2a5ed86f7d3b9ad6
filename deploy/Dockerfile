# Build from the checkout's root: docker build -f deploy/Dockerfile -t shopfront .
FROM python:3.11-slim AS build
WORKDIR /src
COPY pyproject.toml constraints.txt README.md ./
COPY shared shared
COPY workers workers
COPY services services
COPY cli cli
COPY examples/pump-works.json examples/
RUN python -m venv /opt/shopfront && /opt/shopfront/bin/pip install --no-cache-dir -c constraints.txt .

FROM python:3.11-slim
COPY --from=build /opt/shopfront /opt/shopfront
# The root may be read-only. Kernels are compiled for the host's processor, so they go to a volume at first start.
RUN install -d -o 10001 -g 10001 /cache
ENV PATH=/opt/shopfront/bin:$PATH SHOPFRONT_CACHE_DIR=/cache HOME=/tmp
VOLUME /cache
USER 10001:10001
EXPOSE 50051 8750 9464
ENTRYPOINT ["shopfront"]
CMD ["--help"]
