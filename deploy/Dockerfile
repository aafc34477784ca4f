# Build from the repository's root: docker build -f deploy/Dockerfile -t planloop .

FROM python:3.11-slim AS build
RUN pip install --no-cache-dir uv
ENV UV_PROJECT_ENVIRONMENT=/opt/planloop UV_PYTHON_DOWNLOADS=never UV_NO_CACHE=1
WORKDIR /source
# The libraries come first, so that a change of the source does not fetch them again.
COPY pyproject.toml uv.lock ./
RUN uv sync --frozen --no-dev --no-install-project
COPY README.md ./
COPY shared shared
COPY services services
RUN uv sync --frozen --no-dev --no-editable

FROM python:3.11-slim
RUN useradd --uid 10001 --create-home --home-dir /var/lib/planloop planloop
COPY --from=build /opt/planloop /opt/planloop
# No service multiplies matrices, and each idle thread of OpenBLAS costs memory.
ENV PATH=/opt/planloop/bin:$PATH OPENBLAS_NUM_THREADS=1
USER 10001
WORKDIR /var/lib/planloop
EXPOSE 8000
ENTRYPOINT ["planloop"]
CMD ["up", "--host", "0.0.0.0"]
