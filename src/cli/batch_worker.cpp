#include "batch_worker.hpp"

#include <sstream>

namespace rastile::cli {

// Each field ends with a zero byte, which no name or flag can hold.
std::string request_for(const Job& job, const Resume& resume) {
    std::string request;
    for (const std::string& field : {job.input.string(), job.output.string(), job.stem.string(),
                                     std::to_string(static_cast<int>(resume.skip)), resume.earlier})
        request += field + '\0';
    for (const auto& [name, value] : job.settings) ((request += name + '\0') += value) += '\0';
    return request;
}

std::string answer_request(const std::string& request) {
    std::istringstream fields(request);
    const auto next = [&] {
        std::string field;
        std::getline(fields, field, '\0');
        return field;
    };
    Job job{.input = next(), .output = next(), .stem = next()};
    const Resume resume{.skip = static_cast<Resume::Skip>(std::stoi(next())), .earlier = next()};
    for (std::string name; !(name = next()).empty();) job.settings[name] = next();
    static Renderer renderer(make_renderer_options(job.settings));
    return run_batch_job(job, resume, &renderer).json;
}

}  // namespace rastile::cli
